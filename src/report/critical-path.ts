import type { Timeline } from '../runtime/report.js';

/** The dependences between the tasks that ran, as rows of the timeline. */
export interface RowEdges {
  from: number[];
  to: number[];
}

export interface CriticalPath {
  /** The timeline's rows on the path, first to last. */
  rows: number[];
  /** The summed time of those tasks, and of all tasks, in the timeline's unit. */
  length: number;
  work: number;
}

/** The timeline's row for a task id, or -1 if the task did not run. */
export function rowOf({ id }: Timeline, task: number): number {
  if (id[task] === task) return task;
  let [low, high] = [0, id.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (id[middle] < task) low = middle + 1;
    else high = middle;
  }
  return id[low] === task ? low : -1;
}

export function rowEdges(timeline: Timeline): RowEdges {
  const edges: RowEdges = { from: [], to: [] };
  timeline.edges?.from.forEach((task, e) => {
    const [from, to] = [rowOf(timeline, task), rowOf(timeline, timeline.edges?.to[e] ?? -1)];
    if (from < 0 || to < 0) return;
    edges.from.push(from);
    edges.to.push(to);
  });
  return edges;
}

/**
 * The chain of tasks with the longest summed time, which no number of workers could beat. A task follows the tasks
 * it depends on and all their descendants, its parent, and every task before the last full `taskwait`.
 */
export function criticalPath(timeline: Timeline, edges: RowEdges): CriticalPath {
  const { start, end, phase, parent } = timeline;
  const tasks = start.length;
  const firstEdge = new Int32Array(tasks).fill(-1);
  const nextEdge = new Int32Array(edges.to.length);
  edges.to.forEach((to, e) => {
    nextEdge[e] = firstEdge[to];
    firstEdge[to] = e;
  });

  // Indexed by row + 1, so that row -1 is the empty chain.
  const lengths = new Float64Array(tasks + 1);
  const longer = (a: number, b: number): number => (a < 0 || lengths[b + 1] > lengths[a + 1] ? b : a);
  const previous = new Int32Array(tasks).fill(-1);
  const parents = Int32Array.from(parent, (task) => (task < 0 ? -1 : rowOf(timeline, task)));
  /** Of a task and its descendants, the one that ends the longest chain. */
  const lastOfFamily = new Int32Array(tasks).fill(-1);
  let last = -1;
  let beforePhase = -1;
  let currentPhase = -1;
  let work = 0;

  // A task starts after all that it follows, so the order of starting is a topological one.
  const order = Int32Array.from(start, (_, row) => row).sort(
    (a, b) => phase[a] - phase[b] || start[a] - start[b] || a - b,
  );
  const seen = new Uint8Array(tasks);
  for (const row of order) {
    if (phase[row] !== currentPhase) [currentPhase, beforePhase] = [phase[row], last];
    let before = seen[parents[row]] ? parents[row] : beforePhase;
    for (let e = firstEdge[row]; e >= 0; e = nextEdge[e]) before = longer(before, lastOfFamily[edges.from[e]]);
    previous[row] = before;
    seen[row] = 1;
    lengths[row + 1] = lengths[before + 1] + end[row] - start[row];
    work += end[row] - start[row];
    last = longer(last, row);
    for (let up = row; seen[up] && longer(lastOfFamily[up], row) !== lastOfFamily[up]; up = parents[up]) {
      lastOfFamily[up] = row;
    }
  }

  const rows: number[] = [];
  for (let row = last; row >= 0; row = previous[row]) rows.push(row);
  return { rows: rows.reverse(), length: lengths[last + 1], work };
}
