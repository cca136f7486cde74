/** An LRU cache of whole ranges, each known by where it starts. It costs a step for a range, however long that is. */
export class RangeCache {
  /** Sizes, from the least recently used range on. */
  private readonly sizes = new Map<number, number>();
  /** Kept from one eviction to the next, since a new iterator would first pass every deleted entry. */
  private readonly oldest = this.sizes.entries();
  private used = 0;

  constructor(readonly capacity: number) {}

  /** How much of a range is still there. */
  held(start: number): number {
    return this.sizes.get(start) ?? 0;
  }

  /** A range that is larger than the cache leaves it empty, since a second walk would find none of it. */
  use(start: number, size: number): void {
    if (size === 0) return;
    const { sizes } = this;
    const held = this.held(start);
    if (held > 0) sizes.delete(start);
    sizes.set(start, size);
    this.used += size - held;
    while (this.used > this.capacity) {
      const [victim, its] = this.oldest.next().value as [number, number];
      sizes.delete(victim);
      this.used -= its;
    }
  }

  clear(): void {
    if (this.used === 0) return;
    this.sizes.clear();
    this.used = 0;
  }
}

/** One argument of a task, in the unit of the cache. */
export interface RangeWalk {
  readonly start: number;
  readonly size: number;
  readonly passes: number;
}

/** The share of each range that misses, over all its passes, when a task walks them side by side. */
export function missedShares(cache: RangeCache, walks: readonly RangeWalk[]): number[] {
  let total = 0;
  for (const walk of walks) total += walked(walk);
  if (total > cache.capacity) {
    cache.clear();
    return walks.map(({ passes }) => passes);
  }
  const shares = walks.map((walk) => Math.max(0, walked(walk) - cache.held(walk.start)) / Math.max(1, walk.size));
  for (const walk of walks) cache.use(walk.start, walked(walk));
  return shares;
}

function walked({ size, passes }: RangeWalk): number {
  return Math.ceil(size * Math.min(1, passes));
}
