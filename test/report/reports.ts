import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Random } from '../../src/support/random.js';

export const samplePath = (name) => fileURLToPath(new URL(`./samples/${name}.json`, import.meta.url));

/** A fresh copy of a stored report: `run`, `comparison` or `replay`. */
export const sample = (name) => JSON.parse(readFileSync(samplePath(name), 'utf8'));

/** A timeline in cycles from `{ start, end, worker?, kernel?, phase?, parent?, stolenFrom? }` and `[from, to]`. */
export function timelineOf(tasks, edges = [], { kernels = ['k'], workerNodes = [0] } = {}) {
  const column = (name, fallback) => tasks.map((task, row) => task[name] ?? fallback ?? row);
  return {
    unit: 'cycles',
    kernels,
    workerNodes,
    id: column('id', undefined),
    ...Object.fromEntries(['kernel', 'worker', 'start', 'end', 'phase'].map((name) => [name, column(name, 0)])),
    ...Object.fromEntries(['stolenFrom', 'parent'].map((name) => [name, column(name, -1)])),
    edges: { from: edges.map(([from]) => from), to: edges.map(([, to]) => to) },
  };
}

/** Random kernels, gaps and steals, so that no two neighbouring cells of a drawing merge. */
export function noisyTimeline(count, workers) {
  const random = new Random(1);
  const clocks = new Array(workers).fill(0);
  const tasks = Array.from({ length: count }, (_, i) => {
    const worker = i % workers;
    const start = clocks[worker] + random.below(random.below(8) ? 10 : 900);
    clocks[worker] = start + 1 + random.below(100);
    return { worker, start, end: clocks[worker], kernel: random.below(20), stolenFrom: random.below(2) - 1 };
  });
  const edges = tasks.slice(workers).map((_, i) => [i, i + workers]);
  const kernels = Array.from({ length: 20 }, (_, k) => `kernel${k}`);
  return timelineOf(tasks, edges, { kernels, workerNodes: clocks.map((_, worker) => worker % 4) });
}
