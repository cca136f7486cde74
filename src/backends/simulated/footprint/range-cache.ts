import { grown } from '../../../support/grow.js';
import { mix32 } from '../../../support/random.js';

const GOLDEN = 0x9e3779b1;

/** The arguments of one task, in the unit of a cache. It is filled anew for each task. */
export class RangeWalks {
  count = 0;
  /** The sum of `walked`. */
  total = 0;
  starts = new Float64Array(8);
  hashes = new Int32Array(8);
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
    this.hashes[at] = mix32((start | 0) ^ Math.imul((start * 2 ** -32) | 0, GOLDEN));
    this.sizes[at] = size;
    this.passes[at] = passes;
    this.weights[at] = weight;
    this.walked[at] = Math.ceil(size * Math.min(1, passes));
    this.total += this.walked[at];
  }

  private grow(): void {
    this.starts = grown(this.starts);
    this.hashes = grown(this.hashes);
    this.sizes = grown(this.sizes);
    this.passes = grown(this.passes);
    this.walked = grown(this.walked);
    this.weights = grown(this.weights);
  }
}

// A range has a record of 32 bytes, which is known by its first word: two doubles, then four words.
const START = 0;
const SIZE = 1;
const NEWER = 4;
const OLDER = 5;
/** The next record in its bucket, or among the free ones. */
const CHAIN = 6;
/** A hash of the start and the cache. For one start, each cache has another. */
const KEY = 7;
const RECORD_WORDS = 8;
/** The first record holds no range, and has size 0. */
const NONE = 0;
const BUCKETS_PER_RECORD = 2;

/** A cache's own record closes the ring from its newest range to its oldest, and has the sum of their sizes. */
const headOf = (cache: number): number => (cache + 1) * RECORD_WORDS;

/**
 * LRU caches of whole ranges, each known by where it starts. A range costs a step, however long it is. The caches are alike
 * and share their tables, since each is seldom used.
 */
export class RangeCaches {
  /** Two views of the records. */
  private words: Int32Array<ArrayBuffer>;
  private doubles: Float64Array;
  private buckets: Int32Array;
  private free = NONE;
  /** The first record that has never been used. */
  private fresh: number;

  constructor(
    private readonly caches: number,
    private readonly capacity: number,
  ) {
    const records = 2 ** Math.ceil(Math.log2(caches + 8));
    this.words = new Int32Array(records * RECORD_WORDS);
    this.doubles = new Float64Array(this.words.buffer);
    this.buckets = new Int32Array(records * BUCKETS_PER_RECORD);
    this.fresh = headOf(caches);
    for (let head = headOf(0); head < this.fresh; head += RECORD_WORDS) {
      this.words[head + NEWER] = head;
      this.words[head + OLDER] = head;
    }
  }

  /**
   * The misses of a task that walks these ranges side by side, over all its passes. Ranges that do not fit together leave
   * the cache empty, since a second walk would find none of them.
   */
  misses(cache: number, { count, total, starts, hashes, sizes, passes, walked, weights }: RangeWalks): number {
    const head = headOf(cache);
    const salt = Math.imul(cache, GOLDEN);
    let misses = 0;
    if (total > this.capacity) {
      for (let i = 0; i < count; i++) misses += passes[i] * weights[i];
      while (this.words[head + NEWER] !== head) this.evict(head);
      return misses;
    }
    for (let i = 0; i < count; i++) {
      const held = this.doubles[(this.find(starts[i], hashes[i] ^ salt) >> 1) + SIZE];
      misses += (Math.max(0, walked[i] - held) / Math.max(1, sizes[i])) * weights[i];
    }
    for (let i = 0; i < count; i++) {
      if (walked[i] > 0) this.use(head, starts[i], hashes[i] ^ salt, walked[i]);
      while (this.doubles[(head >> 1) + SIZE] > this.capacity) this.evict(head);
    }
    return misses;
  }

  private use(head: number, start: number, key: number, size: number): void {
    let record = this.find(start, key);
    if (record === NONE) record = this.insert(start, key);
    else this.unlink(record);
    const { words, doubles } = this;
    const newest = words[head + OLDER];
    words[record + OLDER] = newest;
    words[record + NEWER] = head;
    words[newest + NEWER] = record;
    words[head + OLDER] = record;
    doubles[(head >> 1) + SIZE] += size - doubles[(record >> 1) + SIZE];
    doubles[(record >> 1) + SIZE] = size;
  }

  private evict(head: number): void {
    const { words, doubles, buckets } = this;
    const oldest = words[head + NEWER];
    doubles[(head >> 1) + SIZE] -= doubles[(oldest >> 1) + SIZE];
    this.unlink(oldest);
    const bucket = words[oldest + KEY] & (buckets.length - 1);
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

  private find(start: number, key: number): number {
    const { words, doubles, buckets } = this;
    let record = buckets[key & (buckets.length - 1)];
    while (record !== NONE && (words[record + KEY] !== key || doubles[(record >> 1) + START] !== start)) {
      record = words[record + CHAIN];
    }
    return record;
  }

  /** Gives the range a record of size 0, which is in no ring yet. */
  private insert(start: number, key: number): number {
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
    this.words[record + KEY] = key;
    this.chain(record);
    return record;
  }

  private chain(record: number): void {
    const { words, buckets } = this;
    const bucket = words[record + KEY] & (buckets.length - 1);
    words[record + CHAIN] = buckets[bucket];
    buckets[bucket] = record;
  }

  private unlink(record: number): void {
    const { words } = this;
    words[words[record + OLDER] + NEWER] = words[record + NEWER];
    words[words[record + NEWER] + OLDER] = words[record + OLDER];
  }

  /** Every record is in use. */
  private grow(): void {
    this.words = grown(this.words);
    this.doubles = new Float64Array(this.words.buffer);
    this.buckets = new Int32Array(2 * this.buckets.length);
    for (let record = headOf(this.caches); record < this.fresh; record += RECORD_WORDS) this.chain(record);
  }
}
