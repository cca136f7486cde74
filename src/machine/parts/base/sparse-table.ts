import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import { shifted } from '../../../compiler/subset/whole.js';

const CHUNK_BITS = 9;
const CHUNK = 1 << CHUNK_BITS;
/** Enough for the streams of several hundred cores. */
const RECENT = 2048;

/** A 16-bit value for every whole number below 2^53, 0 until set. It takes memory only where it is used. */
export class SparseTable {
  static readonly scope: Scope = (code) => eval(code);

  private readonly places = new Map<number, number>();
  private values = newTable(Uint16Array, CHUNK);
  // A direct-mapped cache in front of the Map; keys are stored plus one.
  private readonly recentChunks = newTable(Float64Array, RECENT);
  private readonly recentPlaces = newTable(Int32Array, RECENT);

  get(key: number): number {
    const index = this.indexOf(key);
    return this.values[index];
  }

  set(key: number, value: number): void {
    const index = this.indexOf(key);
    this.values[index] = value;
  }

  /** May replace `values`. */
  private indexOf(key: number): number {
    const chunk = shifted(key, CHUNK_BITS);
    const way = chunk & (RECENT - 1);
    if (this.recentChunks[way] !== chunk + 1) {
      this.recentChunks[way] = chunk + 1;
      this.recentPlaces[way] = this.placeOf(chunk);
    }
    return this.recentPlaces[way] * CHUNK + (key & (CHUNK - 1));
  }

  private placeOf(chunk: number): number {
    const known = this.places.get(chunk);
    if (known !== undefined) return known;
    const place = this.places.size;
    const start = place * CHUNK;
    if (start === this.values.length) this.values = grownTable(this.values, 2 * start);
    this.places.set(chunk, place);
    return place;
  }
}
