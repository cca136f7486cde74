import { expect, test } from 'vitest';
import { costly, fill } from './kernels.js';
import { simulate } from './simulate.js';

/** Two nodes of four cores. A line takes 16 cycles from core to core on a node, and 216 between the nodes. */
const machine = { cores: 8, numa: { nodes: 2 } };

async function run(set, tasks, flops) {
  const options = { machine, regime: 'dft', fidelity: 'footprint', timeline: true, set };
  const { timeline } = await simulate(options, (rt) => {
    const x = rt.array(Float64Array, 1);
    for (let i = 0; i < tasks; i++) rt.spawn(costly, { cost: { flops }, x });
  });
  return { nodes: timeline.worker.map((worker) => timeline.workerNodes[worker]), starts: timeline.start };
}

test('the nearest idle worker wins a new task, and distant ones only when the near ones are busy', async () => {
  expect((await run({ 'runtime.winner': 'nearest' }, 7, 1e6)).nodes.slice(0, 6)).toEqual([0, 0, 0, 1, 1, 1]);
  expect((await run({}, 3, 1e6)).nodes).toContain(1);
});

test('behind a spin lock, a task waits for a turn of every worker that saw the last one', async () => {
  const set = { 'runtime.create': 0, 'runtime.dependence': 0, 'network.hopLatency': 1000, 'runtime.winner': 'nearest' };
  const gaps = async (lock) => {
    const { starts } = await run({ ...set, 'runtime.lock': lock }, 4, 1e9);
    return starts[2] - starts[1];
  };
  // Four of a core's seven peers are 20,000 cycles away and back. Six pollers are left, and the pusher takes a turn.
  const turn = 16 + (4 / 7) * 20_000;
  expect((await gaps('spin')) / turn).toBeCloseTo(7, 0);
  expect(await gaps('none')).toBeLessThan(turn);
});

test.each(['perfect', 'stream'])(
  'with a %s prefetcher, tasks of four samples each take the time of their lines',
  async (kind) => {
    const cycles = async (sampling) => {
      const set = { sampling, 'core.outstanding': 16, 'prefetch.kind': kind, 'memory.latency': 1000 };
      const report = await simulate({ machine: 'flat', workers: 2, fidelity: 'footprint', set }, async (rt) => {
        for (let round = 0; round < 4; round++) {
          rt.spawn(fill, { value: 1, y: rt.array(Float64Array, 2 ** 16) });
          await rt.taskwait();
        }
      });
      return report.cycles;
    };
    expect((await cycles(2048)) / (await cycles(1))).toBeCloseTo(1, 1);
  },
);
