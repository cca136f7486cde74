/** An LRU cache of whole ranges, each known by where it starts. It costs a step for a range, however long that is. */
export class RangeCache {
  /** Sizes, from the least recently used range on. */
  private readonly sizes = new Map<number, number>();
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
    this.used += size - this.held(start);
    sizes.delete(start);
    sizes.set(start, size);
    if (this.used <= this.capacity) return;
    for (const [victim, its] of sizes) {
      sizes.delete(victim);
      this.used -= its;
      if (this.used <= this.capacity) break;
    }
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
  const sizes = walks.map(({ size, passes }) => Math.ceil(size * Math.min(1, passes)));
  const fits = sizes.reduce((sum, size) => sum + size, 0) <= cache.capacity;
  const shares = walks.map(({ start, size, passes }, i) =>
    fits ? Math.max(0, sizes[i] - cache.held(start)) / Math.max(1, size) : passes,
  );
  if (fits) for (const [i, { start }] of walks.entries()) cache.use(start, sizes[i]);
  else cache.use(-1, cache.capacity + 1);
  return shares;
}
