import { describe, expect, test } from 'vitest';
import { predictUtilisation } from '../../../src/machine/index.js';
import { WorkerRun } from '../../../src/studies/reproduce/directories/worker.js';
import { range, rig, total } from './rig.js';

const alewife = (cores, set = {}) => rig('alewife', { cores, ...set });
const sharers = (name, pointers) => ({ 'directory.sharers': name, 'directory.pointers': pointers });
const pointers = (count, acks) => ({ 'directory.pointers': count, 'limitless.acks': acks });
const trapsOf = ({ limitless }) => [limitless?.readTraps ?? 0, limitless?.writeTraps ?? 0, limitless?.ackTraps ?? 0];

test.each([
  ['a full map', sharers('full-map'), 3, 3, 14, [0, 0, 0], undefined],
  ['H5', {}, 3, 3, 14, [0, 0, 0], 0],
  ['Dir2 NB', sharers('limited-nb', 2), 3, 3, 14, [0, 0, 0], undefined],
  ['Dir2 B', sharers('limited-b', 2), 7, 7, 22, [0, 0, 0], undefined],
  ['a chain', sharers('chained'), 3, 1, 12, [0, 0, 0], undefined],
  ['H2', pointers(2), 3, 3, 14, [1, 1, 0], 299 + 641],
  ['H1 LACK', pointers(1, 'last'), 3, 3, 14, [1, 1, 1], 252 + 641 + 452],
  ['H1 ACK', pointers(1, 'all'), 3, 3, 14, [1, 1, 3], 252 + 641 + 828],
  ['H0', pointers(0), 3, 3, 14, [3, 1, 3], 999 + 511 + 647],
  ['Dir1SW', { ...pointers(1, 'last'), 'limitless.overflow': 'broadcast' }, 7, 7, 22, [0, 1, 1], 605 + 7 * 12 + 452],
])('three readers and a writer under %s', (_name, set, invalidations, acks, messages, traps, cycles) => {
  const bench = alewife(8, set);
  bench.readAll([1, 2, 3]);
  bench.write(4);
  const counters = bench.counters();
  const { SNP, HRSP } = counters.traffic.total;
  expect([SNP.messages, HRSP.messages, total(counters.traffic.total)]).toEqual([invalidations, acks, messages]);
  expect([trapsOf(counters), counters.limitless?.handlerCycles]).toEqual([traps, cycles]);
  expect(counters.directory.traps).toBe(traps[0] + traps[1] + traps[2]);
});

test('the owner of a line that is read loses its copy, and every reply passes the home', () => {
  const bench = alewife(8);
  bench.write(1);
  const route = ({ kind, from, to }) => `${kind} ${from}>${to}`;
  expect(bench.read(2).all.map(route)).toEqual(['HREQ 2>0', 'SNP 0>1', 'DWB 1>0', 'DTC 0>2']);
  expect(bench.recorded()).toEqual([2]);
  expect(bench.write(2).all.map(route)).toEqual(['HREQ 2>0', 'NDR 0>2']);
});

test('k new readers trap once in every pointers + 1, and the home itself needs no pointer', () => {
  for (const count of [1, 2, 5]) {
    const bench = alewife(32, pointers(count));
    bench.readAll(range(24));
    expect(trapsOf(bench.counters())).toEqual([Math.floor(23 / (count + 1)), 0, 0]);
    expect(bench.recorded()).toEqual(range(24));
  }
});

test('without pointer reset every later read traps', () => {
  const bench = alewife(16, { 'limitless.pointerReset': false });
  bench.readAll(range(9, 1));
  expect(bench.counters().limitless).toMatchObject({ readTraps: 4, handlerCycles: 440 + 3 * 205 });
});

test("a read trap takes the home's time, and the reader's only without hardware transmit", () => {
  const sixth = (set) => {
    const bench = alewife(8, set);
    bench.readAll([2, 3, 4, 5, 6]);
    const { cycles } = bench.read(1);
    return [cycles, bench.machine.clocks[0] - bench.machine.clocks[7]];
  };
  expect(sixth({})).toEqual([2 + 38, 440]);
  expect(sixth({ 'limitless.hardwareTransmit': false })).toEqual([2 + 38 + 130, 440]);
  expect(sixth({ 'limitless.handlerCycles': 50, 'limitless.trapLatency': 7 })).toEqual([2 + 38, 57]);
});

test("with no pointer, the home's own accesses trap only once another node has come", () => {
  const bench = alewife(8, pointers(0));
  bench.write(0, 16);
  bench.read(0);
  expect(bench.counters().directory.traps).toBe(0);
  expect(bench.read(1).snooped).toEqual([0]);
  bench.read(0);
  expect(trapsOf(bench.counters())).toEqual([2, 0, 0]);
});

describe('WORKER with 8 readers', () => {
  test.each([
    [8, 0, 0, 0],
    [5, 1, 1, 440 + 701],
    [2, 2, 1, 2 * 299 + 701],
    [1, 4, 1, 4 * 252 + 701],
  ])('and %i pointers has %i read and %i write traps a line', (count, reads, writes, cycles) => {
    const run = new WorkerRun(pointers(count), 8, 0, 1);
    const [before, after] = [1, 1].map((times) => run.iterate(times) && run.bench.machine.counters());
    const perLine = (counter) => (counter(after) - counter(before)) / 16;
    const messages = ['HREQ', 'DTC', 'SNP', 'HRSP', 'DWB', 'NDR'].map((name) =>
      perLine(({ traffic }) => traffic.total[name].messages),
    );
    expect(messages).toEqual([8 + 1, 8 + 1, 8 + 1, 8, 1, 0]);
    expect(total(after.traffic.total) - total(before.traffic.total)).toBe(576);
    const traps = ['readTraps', 'writeTraps', 'handlerCycles'].map((name) =>
      perLine(({ limitless }) => limitless[name]),
    );
    expect(traps).toEqual([reads, writes, cycles]);
  });
});

test.each([
  [7, false, 1, 7],
  [18, false, 3, 31],
  [18, true, 2, 31],
])('adaptive broadcast after %i readers (traps off: %s)', (readers, trapOff, readTraps, invalidations) => {
  const bench = alewife(32, { 'limitless.overflow': 'adaptive', 'limitless.trapOff': trapOff });
  bench.readAll(range(readers, 1));
  const { all } = bench.write(31);
  const snoops = all.filter(({ kind }) => kind === 'SNP');
  expect([trapsOf(bench.counters()), snoops.length]).toEqual([[readTraps, 1, 0], invalidations]);
  expect(all.filter(({ kind, to }) => kind === 'HRSP' && to === 0)).toHaveLength(invalidations);
  // Through the tree, the home sends 4, and its own processor relays another 4.
  expect(snoops.filter(({ from }) => from === 0)).toHaveLength(readers === 7 ? 7 : 8);
});

describe('the profiler', () => {
  const profiled = () => alewife(32, { 'limitless.profile': true });

  test('reports only lines that overflow, after a trap for the first remote access', () => {
    const bench = profiled();
    bench.readAll(range(5, 1));
    expect(bench.counters().limitless).toMatchObject({ readTraps: 1, profile: { sites: [], readOnly: [] } });
    bench.read(6);
    expect(bench.counters().limitless.profile).toEqual({
      sites: [{ array: null, kernel: null, lines: 1, smallest: 6, median: 6, largest: 6, writes: 0 }],
      readOnly: ['0x0-0x10'],
    });
  });

  test('finds the fields of records that are never written, and PRODO spares exactly those', () => {
    const program = (bench) => {
      bench.machine.nameRange('records', 4096, 12 * 16);
      for (const line of range(12)) bench.readAll(range(6 + line, 1), 4096 + 16 * line);
      for (const line of [1, 4, 7, 10]) bench.write(31, 4096 + 16 * line);
      return bench.counters().limitless;
    };
    const { sites, readOnly } = program(profiled()).profile;
    expect(sites).toMatchObject([{ array: 'records', lines: 12, smallest: 6, median: 12, largest: 17, writes: 4 }]);
    expect(readOnly).toEqual(['records[0::3]', 'records[2::3]']);
    const optimised = program(alewife(32, { 'limitless.readOnly': readOnly.join(), 'limitless.trapOff': true }));
    expect(optimised).toMatchObject({ readTraps: 1 + 1 + 2 + 2, writeTraps: 4, broadcasts: 0 });
  });
});

test('a wrong guess of PRODO costs one broadcast, and the line is then as any other', () => {
  const bench = alewife(32, { 'limitless.readOnly': '0x0-0x10', 'limitless.trapOff': true });
  bench.write(0);
  bench.readAll(range(18, 1));
  expect(bench.counters().directory.traps).toBe(0);
  expect(bench.write(31).snooped).toHaveLength(31);
  expect(trapsOf(bench.counters())).toEqual([0, 1, 0]);
  bench.readAll(range(6, 1));
  expect(bench.write(31).snooped).toHaveLength(6);
  expect(trapsOf(bench.counters())).toEqual([1, 2, 0]);
});

describe('the worker-set model', () => {
  const histogram = (counts) => range(65).map((size) => counts[size] ?? 0);
  /** From the ratios and whole latencies of the thesis. */
  const runOf = (instructions, accesses, [h, l, r], [hit, local, remote]) => ({
    instructions,
    accesses,
    hitCycles: hit,
    local: { requests: l * accesses, cycles: (l * local + (h - 1 + r) * hit) * accesses },
    remote: { requests: r * accesses, cycles: r * (remote - hit) * accesses },
    reads: [],
    writes: [],
  });
  const mp3d = {
    ...runOf(19669795, 3860909, [0.894, 0.0176, 0.0885], [1.35, 16.5, 85.4]),
    reads: histogram({ 5: 167, 6: 1851 }),
    writes: histogram({ 1: 306494, 6: 18, 7: 77, 8: 4, 12: 1, 16: 1, 17: 1, 24: 1, 60: 1, 64: 13 }),
  };

  test("gives the thesis's figures for MP3D", () => {
    const { fullMap, noFeedback, phases } = predictUtilisation(mp3d, { pointers: 5 });
    expect([fullMap.toFixed(4), noFeedback.toFixed(4), phases.toFixed(2)]).toEqual(['0.3600', '0.3575', '0.36']);
    const { noFeedback: dedicated } = predictUtilisation(mp3d, { pointers: 5, protocolProcessor: true });
    expect((1 / dedicated - 1 / fullMap) * mp3d.instructions).toBeCloseTo(90465, 3);
  });

  test('gives 0.58 for the synthetic input only with a tenth of the printed accesses', () => {
    const fullMap = (accesses) =>
      predictUtilisation(runOf(1e7, accesses, [0.95, 0, 0.05], [1.2, 0, 50]), { pointers: 5 }).fullMap.toFixed(2);
    expect([fullMap(2e6), fullMap(2e7)]).toEqual(['0.58', '0.12']);
  });

  test('solves the equation of its phases variant', () => {
    const run = { ...runOf(1000, 100, [0, 0, 1], [0, 0, 40]), reads: [], writes: histogram({ 2: 10 }) };
    const { noFeedback, phases } = predictUtilisation(run, { pointers: 1, acks: 'all' });
    const software = 10 * (605 + 24 + 188 + 452);
    expect(noFeedback).toBeCloseTo(1000 / (1000 + 4000 + 2 * software), 12);
    expect(1 / phases).toBeCloseTo(1 / noFeedback - ((1 - phases) * software) / 2000, 9);
  });

  test('takes its histograms from a run on a full map', () => {
    const bench = alewife(8, { ...sharers('full-map'), 'directory.workerSets': true });
    bench.readAll([0, 1, 2, 3]);
    bench.write(4);
    bench.read(1);
    expect(bench.counters().workerSets).toMatchObject({
      reads: [1, 1, 1],
      writes: [0, 1, 0, 1],
      local: { requests: 1, cycles: 11 },
      remote: { requests: 5 },
    });
  });

  test('refuses a run without them', () => {
    expect(() => predictUtilisation({ instructions: 1 }, { pointers: 5 })).toThrow('directory.workerSets=true');
    expect(() => predictUtilisation(mp3d, { pointers: -1 })).toThrow('pointers is -1');
  });
});
