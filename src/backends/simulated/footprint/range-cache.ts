import { grown } from '../../../support/grow.js';

/** The arguments of one task, in the unit of a cache. It is filled anew for each task. */
export class RangeWalks {
  count = 0;
  /** The sum of `walked`. */
  total = 0;
  starts = new Float64Array(8);
  sizes = new Float64Array(8);
  passes = new Float64Array(8);
  /** How much of each range is walked at all. */
  walked = new Float64Array(8);
  /** What a miss of the whole range counts for. */
  weights = new Float64Array(8);

  clear(): void {
    this.count = 0;
    this.total = 0;
  }

  add(start: number, size: number, passes: number, weight: number): void {
    const at = this.count++;
    if (at === this.starts.length) this.grow();
    this.starts[at] = start;
    this.sizes[at] = size;
    this.passes[at] = passes;
    this.weights[at] = weight;
    this.walked[at] = Math.ceil(size * Math.min(1, passes));
    this.total += this.walked[at];
  }

  private grow(): void {
    this.starts = grown(this.starts);
    this.sizes = grown(this.sizes);
    this.passes = grown(this.passes);
    this.walked = grown(this.walked);
    this.weights = grown(this.weights);
  }
}

// A range has a record of 32 bytes, which is known by its first word: two doubles, then three links.
const START = 0;
const SIZE = 1;
const NEWER = 4;
const OLDER = 5;
/** The next record in its bucket, or among the free ones. */
const CHAIN = 6;
const RECORD_WORDS = 8;
/** The first record holds no range, and has size 0. It closes the ring from the newest range to the oldest. */
const NONE = 0;
const FIRST_RECORDS = 8;
const BUCKETS_PER_RECORD = 2;

/** An LRU cache of whole ranges, each known by where it starts. It costs a step for a range, however long that is. */
export class RangeCache {
  /** Two views of the records. */
  private words = new Int32Array(FIRST_RECORDS * RECORD_WORDS);
  private doubles = new Float64Array(this.words.buffer);
  private buckets = new Int32Array(FIRST_RECORDS * BUCKETS_PER_RECORD);
  private free = NONE;
  /** The first record that has never been used. */
  private fresh = RECORD_WORDS;
  private used = 0;

  constructor(private readonly capacity: number) {}

  /**
   * The misses of a task that walks these ranges side by side, over all its passes. Ranges that do not fit together leave
   * the cache empty, since a second walk would find none of them.
   */
  misses({ count, total, starts, sizes, passes, walked, weights }: RangeWalks): number {
    let misses = 0;
    if (total > this.capacity) {
      for (let i = 0; i < count; i++) misses += passes[i] * weights[i];
      this.shrinkTo(0);
      return misses;
    }
    for (let i = 0; i < count; i++) {
      const held = this.doubles[(this.find(starts[i]) >> 1) + SIZE];
      misses += (Math.max(0, walked[i] - held) / Math.max(1, sizes[i])) * weights[i];
    }
    for (let i = 0; i < count; i++) if (walked[i] > 0) this.use(starts[i], walked[i]);
    return misses;
  }

  private use(start: number, size: number): void {
    let record = this.find(start);
    if (record === NONE) record = this.insert(start);
    else this.unlink(record);
    const { words, doubles } = this;
    const newest = words[NONE + OLDER];
    words[record + OLDER] = newest;
    words[record + NEWER] = NONE;
    words[newest + NEWER] = record;
    words[NONE + OLDER] = record;
    this.used += size - doubles[(record >> 1) + SIZE];
    doubles[(record >> 1) + SIZE] = size;
    this.shrinkTo(this.capacity);
  }

  private shrinkTo(most: number): void {
    while (this.used > most) {
      const { words, doubles, buckets } = this;
      const oldest = words[NONE + NEWER];
      this.used -= doubles[(oldest >> 1) + SIZE];
      this.unlink(oldest);
      const bucket = this.bucketOf(doubles[(oldest >> 1) + START]);
      let before = buckets[bucket];
      if (before === oldest) {
        buckets[bucket] = words[oldest + CHAIN];
      } else {
        while (words[before + CHAIN] !== oldest) before = words[before + CHAIN];
        words[before + CHAIN] = words[oldest + CHAIN];
      }
      words[oldest + CHAIN] = this.free;
      this.free = oldest;
    }
  }

  private find(start: number): number {
    const { words, doubles } = this;
    let record = this.buckets[this.bucketOf(start)];
    while (record !== NONE && doubles[(record >> 1) + START] !== start) record = words[record + CHAIN];
    return record;
  }

  /** Gives the range a record of size 0, which is not in the ring yet. */
  private insert(start: number): number {
    let record = this.free;
    if (record === NONE) {
      if (this.fresh === this.words.length) this.grow();
      record = this.fresh;
      this.fresh += RECORD_WORDS;
    } else {
      this.free = this.words[record + CHAIN];
    }
    this.doubles[(record >> 1) + START] = start;
    this.doubles[(record >> 1) + SIZE] = 0;
    this.chain(record);
    return record;
  }

  private chain(record: number): void {
    const bucket = this.bucketOf(this.doubles[(record >> 1) + START]);
    this.words[record + CHAIN] = this.buckets[bucket];
    this.buckets[bucket] = record;
  }

  private unlink(record: number): void {
    const { words } = this;
    words[words[record + OLDER] + NEWER] = words[record + NEWER];
    words[words[record + NEWER] + OLDER] = words[record + OLDER];
  }

  private bucketOf(start: number): number {
    const mixed = Math.imul((start | 0) ^ ((start * 2 ** -32) | 0), 0x9e3779b1);
    return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> (Math.clz32(this.buckets.length) + 1);
  }

  /** Every record is in use. */
  private grow(): void {
    this.words = grown(this.words);
    this.doubles = new Float64Array(this.words.buffer);
    this.buckets = new Int32Array(2 * this.buckets.length);
    for (let record = RECORD_WORDS; record < this.fresh; record += RECORD_WORDS) this.chain(record);
  }
}
