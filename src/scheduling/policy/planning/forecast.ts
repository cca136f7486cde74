import type { SchedulingPolicy } from '../scheduling-policy.js';
import { type DataGraph, PERIODS } from './data-graph.js';
import type { TaskLog } from './task-log.js';

export interface Forecast {
  /** The queue of each logged task. */
  readonly queues: Int32Array;
  /** In bytes that one worker moves locally: how long the tasks take, and how much of that is due to distance. */
  readonly time: number;
  readonly remoteTime: number;
}

/**
 * How the logged tasks would fare with each piece on the node of this queue. In each period the busiest node sets the
 * pace. Tasks go to the node with the least bytes × distance, unless they are to stay `asQueued`.
 */
export function forecast(
  policy: SchedulingPolicy,
  log: TaskLog,
  data: DataGraph,
  homes: Int32Array,
  asQueued: boolean,
): Forecast {
  const { queues: count, workersOfQueue, queueOfWorker } = policy;
  const queues = new Int32Array(log.count);
  const loads = new Float64Array(PERIODS * count);
  const bytes = new Float64Array(count);
  const holders: number[] = [];
  const costOn = (queue: number): number => {
    let cost = 0;
    for (const holder of holders) cost += bytes[holder] * policy.distance(queue, holder);
    return cost;
  };
  let remote = 0;
  for (let task = 0; task < log.count; task++) {
    let local = 0;
    for (let use = log.firstUse(task), end = log.firstUse(task + 1); use < end; use++) {
      for (let piece = data.firsts[use]; piece < data.ends[use]; piece++) {
        if (bytes[homes[piece]] === 0) holders.push(homes[piece]);
        bytes[homes[piece]] += log.trips(use) * data.bytes(piece);
        local += log.trips(use) * data.bytes(piece);
      }
    }
    const isFixed = asQueued || log.isHinted(task) || data.anchors[task] < 0;
    let queue = isFixed ? log.queue(task) : homes[data.anchors[task]];
    let least = costOn(queue);
    for (const holder of isFixed ? [] : holders) {
      const cost = costOn(holder);
      if (cost < least) [queue, least] = [holder, cost];
    }
    queues[task] = queue;
    loads[data.periods[task] * count + queue] += log.rounds(task) * (least + log.arithmetic(task));
    remote += log.rounds(task) * (least - local);
    while (holders.length > 0) bytes[holders.pop() as number] = 0;
  }
  let time = 0;
  for (let period = 0; period < PERIODS; period++) {
    time += Math.max(...workersOfQueue.map((workers, queue) => loads[period * count + queue] / workers));
  }
  return { queues, time, remoteTime: remote / queueOfWorker.length };
}
