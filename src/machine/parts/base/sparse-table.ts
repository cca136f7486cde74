const CHUNK = 512;
const RECENT = 256;

/** A 16-bit value for every whole number below 2^53, 0 until set. It takes memory only where it is used. */
export class SparseTable {
  private readonly chunkStarts = new Map<number, number>();
  private values = new Uint16Array(CHUNK);
  // A direct-mapped cache in front of the Map; keys are stored plus one.
  private readonly recentChunks = new Float64Array(RECENT);
  private readonly recentStarts = new Float64Array(RECENT);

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
    const chunk = Math.floor(key / CHUNK);
    const way = chunk & (RECENT - 1);
    if (this.recentChunks[way] !== chunk + 1) {
      this.recentChunks[way] = chunk + 1;
      this.recentStarts[way] = this.chunkStarts.get(chunk) ?? this.addChunk(chunk);
    }
    return this.recentStarts[way] + (key & (CHUNK - 1));
  }

  private addChunk(chunk: number): number {
    const start = this.chunkStarts.size * CHUNK;
    if (start === this.values.length) {
      const values = new Uint16Array(2 * start);
      values.set(this.values);
      this.values = values;
    }
    this.chunkStarts.set(chunk, start);
    return start;
  }
}
