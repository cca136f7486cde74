import type { MachineConfig } from '../../config/schema.js';
import { NONE } from '../base/line-state.js';
import { TagArray } from '../cache/tag-array.js';

/** One core's data TLB, with true LRU. */
export class Tlb {
  readonly tags: TagArray;
  /** By slot: physical minus virtual line number. */
  readonly lineOffsets: Float64Array;
  /** The slot that last held a page with these low bits. It spares most look-ups the search of a wide set. */
  private readonly hints: Int32Array;

  constructor({ entries, ways }: MachineConfig['tlb']) {
    const width = ways === 'full' ? entries : ways;
    this.tags = new TagArray({ sets: entries / width, ways: width }, 'lru');
    this.lineOffsets = new Float64Array(entries);
    this.hints = new Int32Array(2 ** Math.ceil(Math.log2(4 * entries)));
  }

  /** The slot of a page, which becomes the most recently used, or NONE. */
  use(page: number): number {
    const hint = page & (this.hints.length - 1);
    let slot = this.hints[hint];
    if (this.tags.keyAt(slot) !== page) {
      slot = this.find(page);
      if (slot === NONE) return NONE;
      this.hints[hint] = slot;
    }
    this.tags.stamp(slot);
    return slot;
  }

  find(page: number): number {
    return this.tags.find(this.tags.setOf(page), page);
  }

  victim(page: number): number {
    return this.tags.victim(this.tags.setOf(page));
  }

  fill(slot: number, page: number, lineOffset: number): void {
    this.tags.install(this.tags.setOf(page), slot, page);
    this.lineOffsets[slot] = lineOffset;
    this.hints[page & (this.hints.length - 1)] = slot;
  }
}
