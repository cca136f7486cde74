import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';

/** The workers that have something to do, earliest first. */
export class TurnHeap {
  static readonly scope: Scope = (code) => eval(code);

  size = 0;
  private readonly workers: Int32Array;
  /** Infinite beyond `size`, so that a missing child needs no test. */
  private readonly times: Float64Array;

  constructor(capacity: number) {
    this.workers = newTable(Int32Array, capacity);
    this.times = newTable(Float64Array, 2 * capacity + 3).fill(Number.POSITIVE_INFINITY);
  }

  get first(): number {
    return this.workers[0];
  }

  get firstTime(): number {
    return this.times[0];
  }

  get secondTime(): number {
    return Math.min(this.times[1], this.times[2]);
  }

  add(worker: number, time: number): void {
    this.rise(this.size++, worker, time);
  }

  /** Gives a worker that is in the heap an earlier time. */
  hasten(worker: number, time: number): void {
    const at = this.workers.indexOf(worker);
    if (time < this.times[at]) this.rise(at, worker, time);
  }

  /** Gives the first worker a later time; it goes behind others of the same time. */
  delayFirst(time: number): void {
    this.sink(this.workers[0], time);
  }

  removeFirst(): void {
    const last = --this.size;
    const time = this.times[last];
    this.times[last] = Number.POSITIVE_INFINITY;
    if (last > 0) this.sink(this.workers[last], time);
  }

  private rise(from: number, worker: number, time: number): void {
    const { workers, times } = this;
    let at = from;
    for (let parent = (at - 1) >> 1; at > 0 && times[parent] > time; at = parent, parent = (at - 1) >> 1) {
      workers[at] = workers[parent];
      times[at] = times[parent];
    }
    workers[at] = worker;
    times[at] = time;
  }

  private sink(worker: number, time: number): void {
    const { workers, times } = this;
    let at = 0;
    for (;;) {
      const left = 2 * at + 1;
      // Arithmetic rather than a branch, which would be mispredicted half of the time.
      const child = left + +(times[left + 1] < times[left]);
      if (times[child] > time) break;
      workers[at] = workers[child];
      times[at] = times[child];
      at = child;
    }
    workers[at] = worker;
    times[at] = time;
  }
}
