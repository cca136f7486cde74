// A long run is compiled part of the way through. Whenever that happens, its report must be that of plain JavaScript.

import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { createRuntime, UsageError } from '../../../src/index.js';
import { presets } from '../../../src/machine/build/presets.js';
import { Tiers, thresholds } from '../../../src/machine/port/tiers.js';
import { replay } from '../../../src/studies/index.js';
import { Random } from '../../../src/support/random.js';
import { longTest } from '../../long.js';
import { setEncoding } from '../../machine/directory/set-encoding.js';
import { SETTINGS, SHAPES, TASK_SETTINGS } from '../../machine/grid/cases.mjs';
import { mixed } from '../../machine/grid/programs.mjs';
import { scratchFile } from '../../scratch.js';

const usual = { ...thresholds };
afterEach(() => {
  Object.assign(thresholds, usual);
  vi.restoreAllMocks();
});

async function run(options, effortToCompile) {
  Object.assign(thresholds, { effortToCompile, specialisesNextAtOnce: false });
  const consider = vi.spyOn(Tiers.prototype, 'consider');
  const rt = await createRuntime({ backend: 'sim', ...options });
  await mixed(rt, { rows: 24 }).finally(() => rt.close());
  return { report: { ...rt.report(), seconds: 0 }, left: consider.mock.contexts.at(-1).compilation?.left };
}

async function expectSame(options, effort) {
  const [plain, compiled] = [await run(options, Number.POSITIVE_INFINITY), await run(options, effort)];
  expect(compiled.report).toEqual(plain.report);
  expect(plain.left).toBeUndefined();
  return compiled.left;
}

/** What runs seldom: making a table larger, turning a page of the recording, placing a page, and recalls within recalls. */
const SELDOM =
  /^(grownTable|nodesByDistance|Tiers\.|.*\.(reserve|grow|placeOf|turnPage|sampleUpTo|choose|nearestWithRoom|makeRoom|recall)$)/;

test.each([
  ['raccd-16', { coherence: 'raccd' }],
  ['bullion-s', { set: { cores: 32, sampling: 4 }, fidelity: 'footprint' }],
])('%s gives the same report when it is compiled, and its usual miss needs no JavaScript', async (machine, options) => {
  const left = await expectSame({ machine, ...options }, 5000);
  expect([...left].filter(([name]) => !SELDOM.test(name))).toEqual([]);
});

test("a user's own policies give the same report, and their errors get through", async () => {
  const withPlace = (place) => ({
    machine: SHAPES.sockets,
    policies: {
      sharers: { name: 'sets', summary: 'A set.', create: () => setEncoding() },
      placement: { name: 'own', summary: 'By page.', create: () => ({ place }) },
    },
  });
  expect(
    await expectSame(
      withPlace((page) => page % 3),
      0,
    ),
  ).toBeDefined();
  let placed = 0;
  await expect(
    run(
      withPlace(() => (placed++ < 50 ? 0 : 9)),
      0,
    ),
  ).rejects.toThrow('the placement policy chose node 9');
});

test('a replay gives the same report when it is compiled', async () => {
  const random = new Random(3);
  const lines = Array.from(
    { length: 9000 },
    (_, i) =>
      `${random.below(4)} ${'rw'[+(i % 3 === 0)]} 0x${(random.below(9) * 2 ** 36 + random.below(60_000)).toString(16)}`,
  );
  const file = scratchFile('mixed.trace', lines.join('\n'));
  const reportAt = async (effortToCompile) => {
    thresholds.effortToCompile = effortToCompile;
    return { ...(await replay(file, { machine: SHAPES.chip })), seconds: 0 };
  };
  const consider = vi.spyOn(Tiers.prototype, 'consider');
  expect(await reportAt(Number.POSITIVE_INFINITY)).toEqual(await reportAt(0));
  expect(consider.mock.contexts.at(-1).compilation?.left).toBeDefined();
});

test('a machine whose tables outgrow the arena goes on in JavaScript, with the same report', async () => {
  const options = { machine: SHAPES.sockets };
  const plain = await run(options, Number.POSITIVE_INFINITY);
  vi.restoreAllMocks();
  const { consider } = Tiers.prototype;
  let looks = 0;
  vi.spyOn(Tiers.prototype, 'consider').mockImplementation(function (loops) {
    if (this.compilation && ++looks === 20) this.arena.allocate(Float64Array, 2 ** 29);
    consider.call(this, loops);
  });
  expect(await run(options, 0)).toEqual(plain);
  expect(looks).toBe(20);
});

test('an observed machine is not compiled', async () => {
  expect((await run({ check: true }, 0)).left).toBeUndefined();
});

longTest.each([...presets.keys()])('preset %s gives the same report when it is compiled', async (machine) => {
  await expectSame({ machine, set: { 'bullion-s': { cores: 32 }, 'multi-gpu-4': { cores: 16 } }[machine] }, 5000);
});

longTest(
  'so does any mixture of settings',
  async () => {
    const options = fc.record({
      machine: fc.constantFrom(...Object.values(SHAPES)),
      set: fc
        .array(fc.constantFrom(...SETTINGS.filter(({ placement }) => !placement), ...TASK_SETTINGS), { maxLength: 4 })
        .map((settings) => Object.assign({}, ...settings)),
      coherence: fc.constantFrom('full', 'pt', 'raccd', 'raccd+adr'),
      fidelity: fc.constantFrom('exact', 'footprint'),
      regime: fc.constantFrom('naft', 'di', 'dft', 'graph'),
    });
    await fc.assert(
      fc.asyncProperty(options, fc.nat(20_000), (drawn, effort) =>
        expectSame(drawn, effort).then(
          () => true,
          (error) => (error instanceof UsageError ? fc.pre(false) : Promise.reject(error)),
        ),
      ),
      { numRuns: Number(process.env.HOMENODE_TEST_RUNS ?? 12), endOnFailure: true },
    );
  },
  3_600_000,
);
