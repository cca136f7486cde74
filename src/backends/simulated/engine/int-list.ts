import { grown } from '../../../support/grow.js';

/** Up to this length, V8 keeps the elements beside the array. */
const FIRST_ROOM = 16;
/** Each of thousands of workers has a few lists, and any of them may once be long. */
const MOST_ROOM_KEPT = 2 ** 13;

/** A list of 32-bit numbers that is used over and over, and then allocates nothing. */
export class IntList {
  items = new Int32Array(FIRST_ROOM);
  size = 0;

  clear(): void {
    if (this.size < MOST_ROOM_KEPT && this.items.length > 2 * MOST_ROOM_KEPT) this.items = new Int32Array(FIRST_ROOM);
    this.size = 0;
  }

  push(item: number): void {
    if (this.size === this.items.length) this.items = grown(this.items);
    this.items[this.size++] = item;
  }

  includes(item: number): boolean {
    for (let i = 0; i < this.size; i++) if (this.items[i] === item) return true;
    return false;
  }

  /** Adds places for the caller to fill, and returns the first. */
  extend(count: number): number {
    const first = this.size;
    this.size += count;
    if (this.size > this.items.length) this.items = grown(this.items, Math.max(this.size, 2 * first));
    return first;
  }
}
