import type { Effort } from '../../../graph/cut/weighted-graph.js';
import { mix32 } from '../../../support/random.js';
import { TaskLog, TOUCHES_FIRST } from './task-log.js';

/** What a look-up in the table of tasks costs, in the partitioner's steps. */
const LOOK_UP_STEPS = 4;

function hashOf(log: TaskLog, task: number): number {
  let hash = 0;
  for (let use = log.firstUse(task), end = log.firstUse(task + 1); use < end; use++) {
    hash = mix32(hash ^ log.from(use) ^ (log.from(use) / 2 ** 32)) + (log.to(use) | 0);
  }
  return hash & (2 ** 30 - 1);
}

function areAlike(one: TaskLog, a: number, other: TaskLog, b: number): boolean {
  const [first, otherFirst] = [one.firstUse(a), other.firstUse(b)];
  const uses = one.firstUse(a + 1) - first;
  if (uses !== other.firstUse(b + 1) - otherFirst || one.arithmetic(a) !== other.arithmetic(b)) return false;
  if ((one.isHinted(a) ? one.queue(a) : -1) !== (other.isHinted(b) ? other.queue(b) : -1)) return false;
  for (let u = first, v = otherFirst; u < first + uses; u++, v++) {
    if (one.from(u) !== other.from(v) || one.to(u) !== other.to(v) || one.trips(u) !== other.trips(v)) return false;
    if ((one.flags(u) ^ other.flags(v)) & ~TOUCHES_FIRST) return false;
  }
  return true;
}

/**
 * The log with each task that an iterative program repeats entered once, for all its runs. A plan then costs little
 * more for a thousand iterations than for one. `entries` has the place in it of each task of the whole log.
 */
export function withoutRepeats(whole: TaskLog, effort: Effort): { log: TaskLog; entries: Int32Array } {
  const log = new TaskLog();
  const entries = new Int32Array(whole.count);
  const byHash = new Map<number, number>();
  let followsWait = false;
  for (let task = 0; task < whole.count; task++) {
    const hash = hashOf(whole, task);
    const known = byHash.get(hash);
    followsWait ||= whole.followsWait(task);
    if (known !== undefined && areAlike(whole, task, log, known)) {
      entries[task] = known;
      log.repeat(known, whole.rounds(task));
      continue;
    }
    entries[task] = log.count;
    byHash.set(hash, log.count);
    const [number, rounds, arithmetic] = [whole.number(task), whole.rounds(task), whole.arithmetic(task)];
    log.addTask({ number, rounds, arithmetic, queue: whole.queue(task), isHinted: whole.isHinted(task), followsWait });
    followsWait = false;
    for (let use = whole.firstUse(task), end = whole.firstUse(task + 1); use < end; use++) {
      log.addUse(whole.from(use), whole.to(use), whole.trips(use), whole.flags(use));
    }
  }
  effort.steps += whole.uses + LOOK_UP_STEPS * whole.count;
  return { log, entries };
}
