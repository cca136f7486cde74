import { IntList } from './int-list.js';
import { BLOCK_BITS, BLOCK_BYTES, MAP_ARRAY_BITS, MAP_ARRAYS } from './runtime-addresses.js';

/** An entry stands for one block of one of a dependence map's arrays. Its lowest bit tells whether that was written. */
export const isWritten = (entry: number): boolean => (entry & 1) !== 0;
export const arrayOf = (entry: number): number => (entry >> 1) & (MAP_ARRAYS - 1);
export const blockOf = (entry: number): number => entry >> (1 + MAP_ARRAY_BITS);

const FIRST_SLOTS = 2 ** 11;
const SLOTS_PER_ENTRY = 4;
const LAST_NUMBER = 2 ** 29;

/** The blocks of a dependence map that one spawn uses: an entry for each, in the order of their first use. */
export class MapBlocks {
  readonly entries = new IntList();
  /** A hash table of the entries' numbers. They count on from spawn to spawn, so a slot below `first` is empty. */
  private slots = new Int32Array(FIRST_SLOTS);
  private first = 1;

  constructor(private readonly lastNumber = LAST_NUMBER) {}

  use(array: number, byte: number, write: boolean): void {
    const { entries, slots, first } = this;
    const block = ((byte >>> BLOCK_BITS) << MAP_ARRAY_BITS) | array;
    const mask = slots.length - 1;
    let slot = Math.imul(block, 0x9e3779b1) >>> Math.clz32(mask);
    for (; slots[slot] >= first; slot = (slot + 1) & mask) {
      const place = slots[slot] - first;
      if (entries.items[place] >> 1 !== block) continue;
      entries.items[place] |= +write;
      return;
    }
    slots[slot] = first + entries.size;
    entries.push((block << 1) | +write);
    if (entries.size * SLOTS_PER_ENTRY > mask) this.widen();
  }

  clear(): void {
    this.first += this.entries.size;
    // A table that has grown for one tall block would spread the next spawns over the host's caches.
    const isSparse = this.slots.length > FIRST_SLOTS && this.entries.size * SLOTS_PER_ENTRY ** 4 < this.slots.length;
    if (isSparse || this.first > this.lastNumber) {
      this.slots = new Int32Array(FIRST_SLOTS);
      this.first = 1;
    }
    this.entries.clear();
  }

  private widen(): void {
    const entries = this.entries.items.slice(0, this.entries.size);
    this.slots = new Int32Array(SLOTS_PER_ENTRY * this.slots.length);
    this.entries.clear();
    for (const entry of entries) this.use(arrayOf(entry), blockOf(entry) * BLOCK_BYTES, isWritten(entry));
  }
}
