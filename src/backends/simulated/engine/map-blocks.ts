import { grown } from '../../../support/grow.js';
import { IntList } from './int-list.js';
import { BLOCK_BITS, MAP_ARRAY_BITS, MAP_ARRAYS } from './runtime-addresses.js';

/** An entry stands for one block of one of a dependence map's arrays. Its lowest bit tells whether that was written. */
export const isWritten = (entry: number): boolean => (entry & 1) !== 0;
export const arrayOf = (entry: number): number => (entry >> 1) & (MAP_ARRAYS - 1);
export const blockOf = (entry: number): number => entry >> (1 + MAP_ARRAY_BITS);

/** The blocks of a dependence map that one spawn uses: an entry for each, in the order of their first use. */
export class MapBlocks {
  readonly entries = new IntList();
  /** By block: where its entry is, if it has one. A stale place fails the comparison, so none is ever cleared. */
  private places = new Int32Array(2 ** 12);

  use(array: number, byte: number, write: boolean): void {
    const { entries } = this;
    const block = ((byte >>> BLOCK_BITS) << MAP_ARRAY_BITS) | array;
    if (block >= this.places.length) this.places = grown(this.places, 2 * block);
    const place = this.places[block];
    if (place < entries.size && entries.items[place] >> 1 === block) {
      if (write) entries.items[place] |= 1;
    } else {
      this.places[block] = entries.size;
      entries.push((block << 1) | (write ? 1 : 0));
    }
  }
}
