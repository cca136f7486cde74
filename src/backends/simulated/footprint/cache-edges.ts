import { directoryEntries } from '../../../machine/config/capacity.js';
import type { MachineConfig } from '../../../machine/config/schema.js';
import { Layout } from '../../../machine/parts/network/layout.js';
import { RangeCaches, RangeWalks } from './range-cache.js';
import type { RegionWalk } from './sweep.js';

/** A shrunk cache is taken to act like a real one that is up to this many times larger or smaller. */
const MARGIN = 1.5;
/** With fewer lines than this, it may keep nothing at all. */
const FEWEST_LINES = 16;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** One level of cache or directory, once at its worst and once at its best. */
class Level {
  worstMisses = 0;
  bestMisses = 0;
  private readonly worst: RangeCaches;
  private readonly best: RangeCaches;
  private readonly crowded = new RangeWalks();
  private readonly sets: number;

  /** `unitOf` has, for each core, the number of its cache. */
  constructor(
    lines: number,
    ways: number,
    factor: number,
    private readonly unitOf: readonly number[],
  ) {
    const units = Math.max(...unitOf) + 1;
    this.worst = new RangeCaches(units, lines / factor < FEWEST_LINES ? 0 : lines / MARGIN);
    this.best = new RangeCaches(units, Math.max(lines, factor) * MARGIN);
    this.sets = Math.max(1, Math.round(lines / ways));
  }

  /** `walks` are the regions in lines. `blocks` are the same regions, unless each is one row. */
  walk(core: number, walks: RangeWalks, blocks: readonly RegionWalk[] | undefined, lineSize: number): void {
    const unit = this.unitOf[core];
    this.worstMisses += this.worst.misses(unit, blocks ? this.crowd(blocks, walks, lineSize) : walks);
    this.bestMisses += this.best.misses(unit, walks);
  }

  private crowd(regions: readonly RegionWalk[], { starts, sizes, passes }: RangeWalks, lineSize: number): RangeWalks {
    const { crowded } = this;
    crowded.clear();
    for (let i = 0; i < regions.length; i++) {
      crowded.add(starts[i], sizes[i] * this.crowding(regions[i], lineSize), passes[i], sizes[i]);
    }
    return crowded;
  }

  /** Rows whose stride shares a factor with the number of sets reach only a part of the cache, one in this many sets. */
  private crowding({ rows, rowBytes, strideBytes }: RegionWalk, lineSize: number): number {
    return rows > 1 ? Math.max(1, gcd(strideBytes, this.sets * lineSize) / Math.max(rowBytes, lineSize)) : 1;
  }
}

/** Finds out whether data is used again at about the distance that a cache can hold, where a sample may tip it over. */
export class CacheEdges {
  private readonly levels: Level[];
  private readonly lineSize: number;
  private readonly walks = new RangeWalks();

  /** `config` is the real machine's. */
  constructor(config: MachineConfig, factor: number) {
    const { l1, l2, llc, directory, lineSize } = config;
    const layout = new Layout(config);
    const socketOf = Array.from(layout.nodeOfCore, (node) => layout.socketOf(node));
    const own = l2.size > 0 ? l2 : l1;
    const entries = directoryEntries(config);
    this.lineSize = lineSize;
    this.levels = [new Level(own.size / lineSize, own.ways, factor, [...socketOf.keys()])];
    if (llc.size > 0) this.levels.push(new Level(llc.size / lineSize, llc.ways, factor, socketOf));
    if (Number.isFinite(entries) && entries !== llc.size / lineSize) {
      this.levels.push(new Level(entries, directory.ways, factor, socketOf));
    }
  }

  walk(core: number, regions: readonly RegionWalk[]): void {
    const { walks, lineSize } = this;
    let hasBlocks = false;
    walks.clear();
    for (const { address, rows, rowBytes, passes } of regions) {
      const lines = Math.ceil((rows * rowBytes) / lineSize);
      walks.add(address, lines, passes, lines);
      hasBlocks ||= rows > 1;
    }
    for (const level of this.levels) level.walk(core, walks, hasBlocks ? regions : undefined, lineSize);
  }

  /** The largest share of a level's misses that a somewhat larger cache would not have had. */
  sensitivity(): number {
    return Math.max(...this.levels.map(({ worstMisses, bestMisses }) => 1 - (bestMisses + 1) / (worstMisses + 1)));
  }
}
