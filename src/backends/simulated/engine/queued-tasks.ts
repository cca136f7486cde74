import { grown } from '../../../support/grow.js';
import { IntList } from './int-list.js';

const ACCESSES_END = 0;
/** Twice the queue, plus 1 if the task may be stolen. */
const PLACE = 1;
const FIELDS = 2;

/** The tasks that the engine has queued during one call into it, by their order. */
export class QueuedTasks {
  count = 0;
  private readonly fields = new IntList();
  private costs = new Float64Array(8);

  clear(): void {
    this.fields.clear();
    if (this.costs.length > this.fields.items.length) this.costs = new Float64Array(8);
    this.count = 0;
  }

  add(accessesEnd: number, queue: number, stealable: boolean, cycles: number): void {
    this.fields.push(accessesEnd);
    this.fields.push(2 * queue + +stealable);
    if (this.count === this.costs.length) this.costs = grown(this.costs);
    this.costs[this.count++] = cycles;
  }

  /** Where the accesses end that made the task ready and queued it. They begin where those of the task before end. */
  accessesEnd(index: number): number {
    return this.fields.items[index * FIELDS + ACCESSES_END];
  }

  queue(index: number): number {
    return this.fields.items[index * FIELDS + PLACE] >> 1;
  }

  isStealable(index: number): boolean {
    return (this.fields.items[index * FIELDS + PLACE] & 1) !== 0;
  }

  /** What it cost to choose its place, beyond the runtime's usual work. */
  cycles(index: number): number {
    return this.costs[index];
  }
}
