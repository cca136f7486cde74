import { type Heap, LINE } from './heap.js';
import { lock, unlock } from './mutex.js';
import { NO_TASK, type Task, type TaskTable } from './task-table.js';

/** A queue has two lanes: tasks that may be stolen, and tasks that are bound to its node. */
export function laneOf(queue: number, bound: boolean): number {
  return 2 * queue + (bound ? 1 : 0);
}

export function queueOfLane(lane: number): number {
  return lane >> 1;
}

// A lane's first line is where tasks arrive, on a lock-free stack. Its second line belongs to whoever holds the lock.
export const ARRIVALS = 0;
export const LOCK = LINE;
/** Tasks of rank 0, oldest first. */
export const FIRST = LINE + 1;
/** The stack on which tasks of any other rank arrive, and the root of the skew heap that they move to. */
export const RANKED_ARRIVALS = LINE + 2;
const RANKED = LINE + 3;
export const LANE_WORDS = 2 * LINE;

/** The ready tasks: highest priority first, then first come, first served. Adding one never waits for a lock. */
export class ReadyQueues {
  protected readonly words: Int32Array;
  protected readonly base: number;

  constructor(
    heap: Heap,
    protected readonly table: TaskTable,
    queues: number,
  ) {
    this.words = heap.words;
    this.base = heap.reserve(2 * queues * LANE_WORDS);
  }

  push(task: Task, lane: number): void {
    const { words, table } = this;
    const stack = this.base + lane * LANE_WORDS + (table.rank(task) === 0 ? ARRIVALS : RANKED_ARRIVALS);
    for (let top = words[stack]; ; ) {
      table.setLink(task, top);
      const found = Atomics.compareExchange(words, stack, top, task);
      if (found === top) return;
      top = found;
    }
  }

  /** The next task for one of the queue's own workers. Bound tasks go first, since nobody else can take them. */
  take(queue: number): Task {
    const open = laneOf(queue, false);
    const bound = laneOf(queue, true);
    if (this.looksEmpty(bound)) return this.pop(open);
    if (this.topRank(open) > this.topRank(bound)) return this.pop(open) || this.pop(bound);
    return this.pop(bound) || this.pop(open);
  }

  pop(lane: number): Task {
    if (this.looksEmpty(lane)) return NO_TASK;
    const { words, table } = this;
    const at = this.base + lane * LANE_WORDS;
    lock(words, at + LOCK);
    this.admit(at);
    let task = words[at + FIRST];
    const ranked = words[at + RANKED];
    if (ranked !== NO_TASK && (task === NO_TASK || table.rank(ranked) > 0)) {
      task = ranked;
      words[at + RANKED] = this.merge(table.link(task), table.branch(task));
      table.setBranch(task, NO_TASK);
    } else if (task !== NO_TASK) {
      words[at + FIRST] = table.link(task);
    }
    unlock(words, at + LOCK);
    return task;
  }

  /** A quick guess, which is exact when only one thread uses the queues. */
  looksEmpty(lane: number): boolean {
    const { words } = this;
    const at = this.base + lane * LANE_WORDS;
    return (
      (words[at + FIRST] | words[at + RANKED] | words[at + RANKED_ARRIVALS]) === NO_TASK &&
      words[at + ARRIVALS] === NO_TASK
    );
  }

  /** A quick guess at whether the lane holds a child, or a task with a priority. */
  looksRanked(lane: number): boolean {
    const at = this.base + lane * LANE_WORDS;
    return (this.words[at + RANKED] | this.words[at + RANKED_ARRIVALS]) !== NO_TASK;
  }

  /**
   * True only if every task pushed before the call has been taken. Tasks move from the stacks to the lists under the
   * lock, so reading the stacks, then the lock, then the lists cannot miss one on its way.
   */
  isEmpty(lane: number): boolean {
    const { words } = this;
    const at = this.base + lane * LANE_WORDS;
    return (
      Atomics.load(words, at + ARRIVALS) === NO_TASK &&
      Atomics.load(words, at + RANKED_ARRIVALS) === NO_TASK &&
      Atomics.load(words, at + LOCK) === 0 &&
      Atomics.load(words, at + FIRST) === NO_TASK &&
      Atomics.load(words, at + RANKED) === NO_TASK
    );
  }

  private topRank(lane: number): number {
    if (this.looksEmpty(lane)) return -Infinity;
    const { words } = this;
    const at = this.base + lane * LANE_WORDS;
    lock(words, at + LOCK);
    this.admit(at);
    const ranked = words[at + RANKED] === NO_TASK ? -Infinity : this.table.rank(words[at + RANKED]);
    const top = words[at + FIRST] === NO_TASK ? ranked : Math.max(0, ranked);
    unlock(words, at + LOCK);
    return top;
  }

  /** Moves new arrivals to where they are served from. */
  protected admit(at: number): void {
    const { words, table } = this;
    if (words[at + FIRST] === NO_TASK) {
      let first = NO_TASK;
      for (let task = Atomics.exchange(words, at + ARRIVALS, NO_TASK); task !== NO_TASK; ) {
        const older = table.link(task);
        table.setLink(task, first);
        first = task;
        task = older;
      }
      words[at + FIRST] = first;
    }
    if (words[at + RANKED_ARRIVALS] === NO_TASK) return;
    for (let task = Atomics.exchange(words, at + RANKED_ARRIVALS, NO_TASK); task !== NO_TASK; ) {
      const older = table.link(task);
      table.setLink(task, NO_TASK);
      words[at + RANKED] = this.merge(words[at + RANKED], task);
      task = older;
    }
  }

  /** Positive if `a` goes first. The youngest family does, so a recursion runs depth first and few of its tasks exist at once. */
  private lead(a: Task, b: Task): number {
    const { table } = this;
    const ranks = table.rank(a) - table.rank(b);
    if (ranks !== 0) return ranks;
    const siblings = table.parent(a) === table.parent(b);
    return (siblings ? table.id(b) - table.id(a) : table.id(table.parent(a)) - table.id(table.parent(b))) | 0;
  }

  /** Merges two skew heaps, whose subtrees are `link` and `branch`. */
  private merge(one: Task, other: Task): Task {
    const { table } = this;
    let root = NO_TASK;
    let last = NO_TASK;
    for (let a = one, b = other; ; ) {
      const lead = a === NO_TASK || b === NO_TASK ? 0 : this.lead(a, b);
      const top = a === NO_TASK || lead < 0 ? b : a;
      if (last === NO_TASK) root = top;
      else table.setLink(last, top);
      if (a === NO_TASK || b === NO_TASK) return root;
      b = top === a ? b : a;
      a = table.branch(top);
      table.setBranch(top, table.link(top));
      last = top;
    }
  }
}
