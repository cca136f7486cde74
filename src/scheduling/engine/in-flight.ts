import { grown } from '../../support/grow.js';
import { type Heap, wordsIn } from '../memory/heap.js';
import { type Task, type TaskTable, UNFINISHED } from '../memory/task-table.js';
import type { GroupLocks } from './exclusion.js';

/**
 * The tasks that one spawner has made, by their number in its own spawn order. Nobody reports a task's end to the
 * spawner: it sweeps its tasks now and then, and takes back the memory of those that have ended.
 */
export class InFlight {
  /** The number that the next task will get. */
  next = 0;
  /** Every task before this one has ended, and has no failure left to pass on. */
  oldest = 0;
  /** How many tasks were unfinished at the last sweep or have been added since, and their words in the heap. */
  count = 0;
  words = 0;
  /** A ring over the numbers from `oldest`: the task, or once swept 0, or the negated failure that it ended with. */
  private ring = new Int32Array(1024);
  /** The numbers of the `count` tasks, rising. */
  private numbers = new Float64Array(1024);
  /** Tasks that no later one can depend on, and blocks of scratch storage. Only their memory is still of concern. */
  private readonly orphans: Task[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly table: TaskTable,
    private readonly locks: GroupLocks,
  ) {}

  add(task: Task, words: number): void {
    if (this.next - this.oldest === this.ring.length) this.widenRing();
    if (this.count === this.numbers.length) this.numbers = grown(this.numbers);
    this.ring[this.next & (this.ring.length - 1)] = task;
    this.numbers[this.count++] = this.next++;
    this.words += words;
  }

  /** Gives a number to a task of another spawner's, which stays in memory until the next `orphanAll`. */
  borrow(task: Task): void {
    this.add(task, 0);
    this.count--;
  }

  addOrphan(task: Task): void {
    this.orphans.push(task);
    this.words += wordsIn(this.table.sizeClass(task));
  }

  /** Frees the numbers so far, so that one long task does not keep an entry for each of millions after it. */
  orphanAll(): void {
    for (let i = 0; i < this.count; i++) this.orphans.push(this.entry(this.numbers[i]));
    this.count = 0;
    this.oldest = this.next;
  }

  sweepOrphans(): void {
    const { orphans, table } = this;
    let kept = 0;
    for (const task of orphans) {
      if (table.outcome(task) === UNFINISHED) orphans[kept++] = task;
      else this.recycle(task);
    }
    orphans.length = kept;
  }

  /** Positive: the task, which may have ended since the last sweep. Otherwise the negated failure that it ended with. */
  entry(number: number): number {
    return number < this.oldest ? 0 : this.ring[number & (this.ring.length - 1)];
  }

  /** The number of the task at `position`, from 0 to `count`, among those not swept yet. */
  numberAt(position: number): number {
    return this.numbers[position];
  }

  /** Failure marks up to `forgiven` no longer concern anybody. */
  sweep(forgiven: number): void {
    const { ring, numbers, table } = this;
    const mask = ring.length - 1;
    let kept = 0;
    for (let i = 0; i < this.count; i++) {
      const number = numbers[i];
      const task = ring[number & mask];
      const outcome = table.outcome(task);
      if (outcome === UNFINISHED) {
        numbers[kept++] = number;
      } else {
        ring[number & mask] = 0 - outcome;
        this.recycle(task);
      }
    }
    this.count = kept;
    const limit = kept > 0 ? numbers[0] : this.next;
    let { oldest } = this;
    while (oldest < limit && ring[oldest & mask] + forgiven >= 0) oldest++;
    this.oldest = oldest;
  }

  private recycle(task: Task): void {
    const { heap, table } = this;
    const annex = table.annex(task);
    if (annex !== 0) {
      if (table.locks(task) !== 0) this.locks.dropList(table.locks(task));
      this.release(annex, heap.words[annex]);
    }
    const extra = table.extra(task);
    if (extra !== 0) this.release(extra, heap.words[extra]);
    this.release(task, table.sizeClass(task));
  }

  private release(block: number, sizeClass: number): void {
    this.words -= wordsIn(sizeClass);
    this.heap.release(block, sizeClass);
  }

  private widenRing(): void {
    // With the old ring in both halves, every number finds its entry under the longer mask.
    const old = this.ring;
    this.ring = grown(old);
    this.ring.set(old, old.length);
  }
}
