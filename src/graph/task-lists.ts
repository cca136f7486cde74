import { grown } from '../support/grow.js';
import type { TaskSet } from './task-set.js';

export const EMPTY = 0;

/** Immutable lists of task numbers that share their tails, so that cutting a segment copies none. */
export class TaskLists {
  private tasks = new Float64Array(256);
  /** A cell's tail is always an earlier cell. */
  protected tails = new Int32Array(256);
  private used = 1;
  private moved = new Int32Array(0);

  get size(): number {
    return this.used;
  }

  clear(): void {
    this.used = 1;
  }

  prepend(task: number, tail: number): number {
    if (this.used === this.tasks.length) this.grow();
    this.tasks[this.used] = task;
    this.tails[this.used] = tail;
    return this.used++;
  }

  head(list: number): number {
    return this.tasks[list];
  }

  /** Adds the list's tasks to the set, apart from `except`. Returns its length. */
  addTo(set: TaskSet, list: number, except: number): number {
    const { tasks, tails } = this;
    let length = 0;
    for (let cell = list; cell !== EMPTY; cell = tails[cell], length++)
      if (tasks[cell] !== except) set.add(tasks[cell]);
    return length;
  }

  /** Garbage collection: `startMarking`, `mark` each list in use, `compact`, then ask where each has `movedTo`. */
  startMarking(): void {
    if (this.moved.length < this.used) this.moved = new Int32Array(this.tasks.length);
    else this.moved.fill(0, 0, this.used);
  }

  mark(list: number): void {
    for (let cell = list; cell !== EMPTY && this.moved[cell] === 0; cell = this.tails[cell]) this.moved[cell] = 1;
  }

  /** Keeps the marked cells whose task is `oldest` or later. */
  compact(oldest: number): void {
    const { tasks, tails, moved, used } = this;
    let kept = 1;
    for (let cell = 1; cell < used; cell++) {
      if (moved[cell] === 0) continue;
      const tail = moved[tails[cell]];
      if (tasks[cell] < oldest) {
        moved[cell] = tail;
      } else {
        tasks[kept] = tasks[cell];
        tails[kept] = tail;
        moved[cell] = kept++;
      }
    }
    this.used = kept;
  }

  movedTo(list: number): number {
    return this.moved[list];
  }

  private grow(): void {
    this.tasks = grown(this.tasks);
    this.tails = grown(this.tails);
  }
}
