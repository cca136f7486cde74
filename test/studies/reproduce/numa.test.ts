import { expect, test } from 'vitest';
import { MESSAGE_CLASSES } from '../../../src/machine/parts/network/messages.js';
import { measure } from '../../../src/studies/reproduce/common/measure.js';
import { PROBES } from '../../../src/studies/reproduce/numa/calibration.js';
import numa from '../../../src/studies/reproduce/numa/numa.js';
import { PROGRAMS, pointOf } from '../../../src/studies/reproduce/numa/programs.js';
import { table3Row } from '../../../src/studies/reproduce/numa/table3.js';
import { movement, movementByModule } from '../../../src/studies/reproduce/numa/traffic.js';

test.each(PROBES.map((probe) => [probe.point.workload, probe.point.params.home ?? 'interleaved', probe] as const))(
  'bullion-s is calibrated: %s with its data on node %s',
  async (_, __, { point, figure }) => {
    const thinner = { ...point, options: { ...point.options, set: { sampling: 16_384 } } };
    const { published, ours } = figure(await measure(thinner));
    expect(Math.abs(Number(ours) / Number(published) - 1)).toBeLessThan(0.05);
  },
);

const [, , , jacobi] = PROGRAMS;

function smallJacobi(regime, init = 'tasks') {
  const point = pointOf(jacobi, { regime, params: { init, iterations: 1 } }, true);
  return measure({ ...point, options: { ...point.options, set: { sampling: 8192 } } });
}

test('on Jacobi NAFT is fastest and moves least, and serial initialisation overloads one module', async () => {
  const [naft, di, dft] = [await smallJacobi('naft'), await smallJacobi('di'), await smallJacobi('dft', 'serial')];
  for (const baseline of [di, dft]) {
    const [speedUp, , , , total] = table3Row(naft, baseline);
    expect(speedUp).toBeGreaterThan(2);
    expect(total).toBeLessThan(-98);
  }
  const busiestOverNext = (run) => movementByModule(run)[7] / movementByModule(run)[6];
  expect(busiestOverNext(dft)).toBeGreaterThan(5);
  expect(busiestOverNext(di)).toBeLessThan(1.1);
  // One sweep reads both grids and writes one back, and seven lines in eight cross a switch twice.
  const lines = (57_600 * 20_000 * 8) / 64;
  expect(movement(di, ['DTC']) / (2 * lines * (7 / 8) * 72 * 2)).toBeCloseTo(1, 1);
});

test('the tables are worked out from the runs, less their initialisation', async () => {
  const classes = (bytes) => Object.fromEntries(MESSAGE_CLASSES.map((name) => [name, { bytes }]));
  function report(cycles, bytes) {
    const through = (share) => ({ incoming: classes(bytes * share), outgoing: classes(bytes * share) });
    return {
      cycles,
      directory: { accesses: 0 },
      traffic: { interModule: through(1), modules: Array(8).fill(through(1 / 8)) },
    };
  }
  const made = { naft: report(1100, 110), di: report(1300, 140), dft: report(2000, 200) };
  const map = async (_, batches) =>
    batches.map((batch) => batch.map(({ options }) => ({ before: report(1000, 100), after: made[options.regime] })));
  const { tables, finding } = await numa({ quick: false, map });
  const row = (title, label) => tables.find((t) => t.title.includes(title))?.rows.find(([first]) => first === label);
  expect(row('against DFT', 'Cholesky: speed-up')).toEqual([
    'Cholesky: speed-up',
    '×',
    9.97,
    10,
    '1.00× high',
    '10',
    '10',
  ]);
  expect(row('against DI', 'SMI: total')).toEqual(['SMI: total', '%', -75, -75, 'exact', '-75', '-75']);
  expect(finding).toMatch(/faster in 10 of the 10 .* 4 speed-ups .* 3 changes/);
  // Every speed-up over DFT is 10 and every total -90%, against Streamcluster's 3.14 and +26%.
  expect(finding).toMatch(
    /worst speed-up is 3.18× high \(Streamcluster against DFT\).* 116 points off .* in 1 total\./,
  );
  expect(JSON.stringify(tables)).not.toMatch(/Sampling cannot promise/);
});

/** The study, on made-up runs in which `changed` gives what differs from one plain report. */
function studyOf(changed) {
  const classes = (bytes, others = {}) => ({
    ...Object.fromEntries(MESSAGE_CLASSES.map((name) => [name, { bytes }])),
    ...others,
  });
  function report(bytes, { snoops = bytes, ...rest }: any = {}) {
    const through = {
      incoming: classes(bytes, { SNP: { bytes: snoops } }),
      outgoing: classes(bytes, { HRSP: { bytes: snoops } }),
    };
    return {
      cycles: bytes,
      directory: { accesses: 0 },
      traffic: { interModule: through, modules: Array(8).fill(through) },
      ...rest,
    };
  }
  const map = async (_, batches) =>
    batches.map((batch) => batch.map((point) => ({ before: report(0), after: report(100, changed(point)) })));
  return numa({ quick: false, map });
}

test('snoops count as asymmetric only if over twice as many come in as go out', async () => {
  const { tables } = await studyOf(({ options }) => ({ snoops: { dft: 101, di: 200, naft: 201 }[options.regime] }));
  expect(tables.find(({ title }) => title.startsWith('Figures 5'))?.notes?.[0]).toMatch(/in 5 of the 15 runs/);
});

test('a rough run is named under the tables that read it, and under no others', async () => {
  const sampling = { factor: 64, error: { misses: 0.2 } };
  const { tables } = await studyOf(({ workload, options }) =>
    workload === 'smi' && options.workers === 160 && options.regime === 'di' ? { sampling } : {},
  );
  expect(tables.filter(({ notes }) => /runs of SMI, so/.test(String(notes))).map(({ title }) => title)).toEqual([
    'Figure 2: speed-up over DFT on 16 threads',
    'Scaling: the speed-ups that the paper quotes',
    'Scaling: the other values that the paper quotes',
  ]);
});

test('a range is over pairs of runs with the same seed, sample and choice', async () => {
  const { tables } = await studyOf(({ options: { regime, seed, set } }) => {
    if (regime === 'naft') return seed === 2 ? { cycles: 50 } : {};
    return { cycles: set['switch.buffers'] ? 700 : set.sampling === 16_384 ? 150 : 200 };
  });
  const [, , , ours, , ...ranges] = tables.find(({ title }) => title.includes('against DFT'))?.rows[0] ?? [];
  expect([ours, ...ranges]).toEqual([2, '1.50 to 4', '1.50 to 7']);
});

test('the fit looks at two programs only', async () => {
  // Every speed-up is 1, and so too low, unless the setting slows the baseline of Table 3.
  const { tables } = await studyOf(({ workload, options: { regime, workers, set } }) => {
    const helps = workload === 'jacobi' ? set['prefetch.depth'] === 32 : workload === 'smi' && set['switch.buffers'];
    return helps && regime === 'di' && workers === 288 ? { cycles: 400 } : {};
  });
  expect(tables.find(({ title }) => title === 'Calibrating on two programs')?.notes?.[0]).toMatch(
    /^The fit chose prefetch.depth=32\. /,
  );
});

test('no run is told how to initialise its data, and all share one runtime', async () => {
  const seen = new Set();
  await studyOf(({ workload, params, options }) => {
    if (PROGRAMS.some((program) => program.workload === workload)) seen.add(params.init);
    if (options.regime === 'dft') expect(Object.keys(options.set)).toContain('runtime.lock');
    return {};
  });
  expect([...seen]).toEqual([undefined]);
});
