import type { Scope } from '../../../compiler/subset/scope.js';
import { shifted } from '../../../compiler/subset/whole.js';

const CHUNK_BITS = 9;
const CHUNK = 1 << CHUNK_BITS;
/** Enough for the streams of several hundred cores. */
const RECENT = 2048;

/** A 16-bit value for every whole number below 2^53, 0 until set. It takes memory only where it is used. */
export class SparseTable {
  static readonly scope: Scope = (code) => eval(code);

  private readonly places = new Map<number, number>();
  private values = new Uint16Array(CHUNK);
  // A direct-mapped cache in front of the Map; keys are stored plus one.
  private readonly recentChunks = new Float64Array(RECENT);
  private readonly recentPlaces = new Int32Array(RECENT);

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
      this.recentPlaces[way] = this.places.get(chunk) ?? this.addChunk(chunk);
    }
    return this.recentPlaces[way] * CHUNK + (key & (CHUNK - 1));
  }

  private addChunk(chunk: number): number {
    const place = this.places.size;
    const start = place * CHUNK;
    if (start === this.values.length) {
      const values = new Uint16Array(2 * start);
      values.set(this.values);
      this.values = values;
    }
    this.places.set(chunk, place);
    return place;
  }
}
