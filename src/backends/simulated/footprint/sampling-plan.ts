import { needsEveryLine } from '../../../machine/build/limits.js';
import { directoryEntries, switchEntries } from '../../../machine/config/capacity.js';
import type { MachineConfig } from '../../../machine/config/schema.js';
import { Layout } from '../../../machine/parts/network/layout.js';
import { UsageError } from '../../../support/errors.js';
import { formatBytes } from '../../../support/units.js';

const WATCHING_OPTIONS = ['profile', 'record', 'observers'] as const;

/** `sampling: auto` simulates data of up to this many lines in full. */
const FEW_LINES = 2 ** 18;
// Otherwise it keeps at least this many sampled lines:
const DATA_SAMPLES = 2 ** 15;
const REGION_SAMPLES = 8;
/** In each directory and outermost cache. */
const CAPACITY_SAMPLES = 64;
/** In a shared cache, for each of its cores, whose own caches cannot shrink below a line. */
const CORE_SAMPLES = 4;
/** With more than this, `auto` samples more thinly than those rules allow. */
const MANY_SAMPLES = 2 ** 25;
const MOST_SAMPLES = 2 ** 29;

/** What is known of a program when its first task is about to start. */
export interface Program {
  /** Of all its arrays. */
  readonly bytes: number;
  /** The size of each region of each task. */
  readonly regionBytes: Float64Array;
}

type Settings = Partial<Record<(typeof WATCHING_OPTIONS)[number], unknown>> & {
  readonly machine: MachineConfig;
  readonly policies?: { readonly placement?: unknown };
};

/** Chooses K, the number of lines that each simulated line stands for. */
export class SamplingPlan {
  /** After `choose`: whether K is more than twice what regions, directories and caches allow. */
  isThin = false;
  /** Why every line has to be simulated, if it has. */
  private readonly obstacle: string | undefined;

  private readonly config: MachineConfig;

  constructor(settings: Settings) {
    this.config = settings.machine;
    const { sampling } = settings.machine;
    const watcher = WATCHING_OPTIONS.find((name) => settings[name]);
    if (watcher) this.obstacle = `the option ${watcher}`;
    else if (settings.policies?.placement) this.obstacle = 'a placement policy of your own';
    else this.obstacle = needsEveryLine(settings.machine);
    if (this.obstacle && sampling !== 'auto' && sampling > 1) {
      throw new UsageError(
        `${this.obstacle} needs every line, so it cannot go with sampling=${sampling}; use sampling=1.`,
      );
    }
  }

  choose({ bytes, regionBytes }: Program): number {
    const { sampling, lineSize } = this.config;
    if (this.obstacle) return 1;
    const lines = bytes / lineSize;
    const faithful = Math.min(this.capacityLimit(), typical(regionBytes) / lineSize / REGION_SAMPLES);
    const wanted = lines > FEW_LINES ? Math.floor(Math.min(lines / DATA_SAMPLES, faithful)) : 1;
    const automatic = Math.max(1, wanted, Math.ceil(lines / MANY_SAMPLES));
    const factor = sampling === 'auto' ? automatic : sampling;
    this.isThin = factor > Math.max(1, 2 * faithful);
    return factor;
  }

  /** Refuses data that would take hours. */
  checkSize(bytes: number, factor: number): void {
    const needed = Math.ceil(bytes / this.config.lineSize / MOST_SAMPLES);
    if (factor >= needed) return;
    const wayOut = this.obstacle
      ? `${this.obstacle} rules sampling out, so use a smaller problem`
      : `set sampling to at least ${needed}, or leave it at auto and allocate every array before the first taskwait`;
    throw new UsageError(`${formatBytes(bytes)} of arrays is too much to simulate one line in ${factor}; ${wayOut}.`);
  }

  private capacityLimit(): number {
    const { config } = this;
    const { l1, l2, llc, lineSize } = config;
    const { modules, chipCores } = new Layout(config);
    const cache = (llc.size > 0 ? llc.size : Math.max(l1.size, l2.size)) / lineSize;
    const entries = Math.min(directoryEntries(config), modules > 1 ? switchEntries(config) : Number.POSITIVE_INFINITY);
    const shared = llc.size > 0 ? CORE_SAMPLES * chipCores : 0;
    return Math.min(cache, entries) / Math.max(CAPACITY_SAMPLES, shared);
  }
}

/** The size of the region that the median byte lies in. */
function typical(sizes: Float64Array): number {
  let left = sizes.reduce((sum, size) => sum + size, 0) / 2;
  for (const size of sizes.toSorted()) {
    left -= size;
    if (left <= 0 && size > 0) return size;
  }
  return Number.POSITIVE_INFINITY;
}
