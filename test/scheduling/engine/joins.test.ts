import { arg, defineKernel } from 'homenode';
import { expect, test, vi } from 'vitest';
import { TaskTable } from '../../../src/scheduling/memory/task-table.js';
import { shuffledRuntime } from '../shuffler.js';

const MANY = 200;
const kernel = (name, args, run) => defineKernel({ module: import.meta.url, name, args, run });
const [input, sum] = [arg.in(Float64Array), arg.reduction(Float64Array, 'sum')];
const offer = kernel('offer', { value: arg.value(), mine: arg.out(Float64Array), sum }, ({ value, mine, sum }) => {
  if (value < 0) throw new Error('no offer');
  mine[0] = value;
  sum[0] += value;
});
const share = kernel('share', { sum: input, mine: arg.inout(Float64Array) }, ({ sum, mine }) => {
  mine[0] /= sum[0];
});

async function shares(offered, options = {}) {
  await using rt = await shuffledRuntime({ seed: 1, workers: 5, regime: 'naft', window: 1000, ...options });
  const [total, x] = [rt.array(Float64Array, 1), rt.array(Float64Array, MANY)];
  for (let i = 0; i < MANY; i++) rt.spawn(offer, { value: offered(i), mine: x.range(i, i + 1), sum: total });
  for (let i = 0; i < MANY; i++) rt.spawn(share, { sum: total, mine: x.range(i, i + 1) });
  const error = await rt.taskwait().catch((thrown) => thrown);
  return { error, values: [...x.data], report: rt.report(), graph: options.graph && rt.graph() };
}

test('the readers of a reduction take a few links each, and all their edges are counted and recorded', async () => {
  const links = vi.spyOn(TaskTable.prototype, 'addSuccessor');
  const { values, report, graph } = await shares((i) => i, { graph: true });
  const linked = links.mock.calls.length;
  links.mockRestore();
  expect(values).toEqual(values.map((_, i) => i / ((MANY * (MANY - 1)) / 2)));
  expect(linked).toBeGreaterThan(MANY);
  expect(linked).toBeLessThan(6 * MANY);
  expect(report.edges).toBe(MANY * MANY);
  expect(new Set(graph.edges.map(String)).size).toBe(MANY * MANY);
});

test.each([8, 1000])('one failed contribution skips every reader, in a window of %i', async (window) => {
  const { error, report } = await shares((i) => (i === 150 ? -1 : i), { window });
  expect(error.message).toMatch(/no offer/);
  expect(report.skipped).toBe(MANY);
});
