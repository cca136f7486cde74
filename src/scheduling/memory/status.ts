import { type Heap, LINE } from './heap.js';

/** What is counted for each worker. The host has a row too, after the workers'. */
export const COUNTERS = { tasks: 0, edges: 1, steals: 2, skipped: 3, finished: 4, cancelled: 5 } as const;

/** The few words that describe the run as a whole. */
export class Status {
  private readonly words: Int32Array;
  private readonly doubles: Float64Array;
  private readonly tracingAt: number;
  private readonly nextIdAt: number;
  private readonly countersAt: number;

  constructor(
    heap: Heap,
    private readonly workers: number,
  ) {
    this.words = heap.words;
    this.doubles = heap.doubles;
    this.tracingAt = heap.reserve(2);
    this.nextIdAt = heap.reserve(1);
    this.countersAt = heap.reserve((workers + 1) * LINE);
  }

  /** Whether anybody wants to know when tasks start and end. */
  get tracing(): boolean {
    return this.words[this.tracingAt] !== 0;
  }

  set tracing(on: boolean) {
    Atomics.store(this.words, this.tracingAt, on ? 1 : 0);
  }

  /** Whether any task has been given a priority. */
  get hasPriorities(): boolean {
    return this.words[this.tracingAt + 1] !== 0;
  }

  notePriority(): void {
    if (!this.hasPriorities) Atomics.store(this.words, this.tracingAt + 1, 1);
  }

  get nextTaskId(): number {
    return Atomics.load(this.words, this.nextIdAt);
  }

  /** The first of `count` ids in a row. */
  newTaskIds(count: number): number {
    return Atomics.add(this.words, this.nextIdAt, count);
  }

  /** Each row has one writer. */
  count(row: number, counter: number, amount: number): void {
    this.doubles[((this.countersAt + row * LINE) >> 1) + counter] += amount;
  }

  hostCount(counter: number): number {
    return this.doubles[((this.countersAt + this.workers * LINE) >> 1) + counter];
  }

  total(counter: number): number {
    let total = 0;
    for (let row = 0; row <= this.workers; row++)
      total += this.doubles[((this.countersAt + row * LINE) >> 1) + counter];
    return total;
  }
}
