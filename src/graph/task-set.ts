import { grown } from '../support/grow.js';

const FILTER_SIZE = 1024;

/** A set of task numbers that is emptied in constant time and allocates nothing. */
export class TaskSet {
  items = new Float64Array(64);
  size = 0;
  /** For each hash, the position in `items` of the last task added with it. Stale entries fail the comparison. */
  private readonly filter = new Int32Array(FILTER_SIZE);
  private mayRepeat = false;

  clear(): void {
    this.size = 0;
  }

  add(task: number): void {
    const hash = task & (FILTER_SIZE - 1);
    const position = this.filter[hash];
    if (position < this.size) {
      const other = this.items[position];
      if (other === task) return;
      if ((other & (FILTER_SIZE - 1)) === hash) this.mayRepeat = true;
    }
    this.filter[hash] = this.size;
    this.append(task);
  }

  /** For a task that is known to be new. Unlike `add`, it may follow any other call. */
  append(task: number): void {
    if (this.size === this.items.length) this.items = grown(this.items);
    this.items[this.size++] = task;
  }

  /** Keeps the tasks before this one. Nothing may be added afterwards. */
  keepBefore(task: number): void {
    let kept = 0;
    for (let i = 0; i < this.size; i++) if (this.items[i] < task) this.items[kept++] = this.items[i];
    this.size = kept;
  }

  /** Nothing may be added afterwards. */
  remove(tasks: ReadonlySet<number>): void {
    let kept = 0;
    for (let i = 0; i < this.size; i++) if (!tasks.has(this.items[i])) this.items[kept++] = this.items[i];
    this.size = kept;
  }

  /** Call after the last `add`: removes the repeats that the filter let through. */
  seal(): void {
    if (this.mayRepeat) this.removeRepeats();
  }

  private removeRepeats(): void {
    this.mayRepeat = false;
    const sorted = this.items.subarray(0, this.size).sort();
    let kept = 0;
    for (let i = 0; i < sorted.length; i++) if (i === 0 || sorted[i] !== sorted[kept - 1]) sorted[kept++] = sorted[i];
    this.size = kept;
  }
}
