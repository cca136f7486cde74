import type { Counters } from '../../../machine/build/counters.js';
import type { MachineConfig } from '../../../machine/config/schema.js';
import type { Machine } from '../../../machine/machine.js';
import { Layout } from '../../../machine/parts/network/layout.js';
import { CacheEdges } from './cache-edges.js';
import { SamplingError, type SamplingErrors } from './sampling-error.js';
import type { RegionWalk } from './sweep.js';

/** Why a sampled run may be more than 5% from an unsampled one. */
const CAUSES = {
  thin: 'few lines are left in each cache, directory or region',
  chance: 'the standard error of the sample is large',
  grain: 'the tasks have too few samples for their times to be right',
  capacity: 'data is used again at about the distance that a cache or a directory can hold',
  queues: 'misses wait in queues, whose bursts a sample does not show',
  runtime: "the runtime's own accesses, whose time is estimated, may set the pace",
  schedule: 'the traffic between nodes turns on where a few tasks run',
  pages: 'much turns on whole pages, which a sample does not keep',
} as const;

export type Doubt = keyof typeof CAUSES;

/** Ours: round values, chosen on 60 drawn cases of the benchmark `accuracy`, which judges them on others. */
const LIMITS = { chance: 0.015, grain: 0.02, capacity: 0.05, queues: 0.05, runtime: 0.3, schedule: 0.02, pages: 0.05 };

export interface SamplingVerdict {
  readonly error: SamplingErrors;
  /** Empty if time and traffic can be expected within 5% of an unsampled run. Otherwise the run is rough. */
  readonly doubts: readonly Doubt[];
}

export function verdictNote({ doubts }: SamplingVerdict): string {
  if (doubts.length === 0) {
    return 'No known cause of error was found in the sample: expect time and total traffic within 5% of an unsampled run.';
  }
  const causes = doubts.map((doubt) => CAUSES[doubt]).join('; ');
  return `Sampling cannot promise time or traffic within 5% of an unsampled run: ${causes}. Run again with a smaller "sampling" to see how far they move.`;
}

/** What a task does on the real machine, and the visits to samples that stand for it. */
export interface AuditedTask {
  readonly regions: readonly RegionWalk[];
  readonly lines: number;
  readonly visits: number;
  readonly walkCycles: number;
}

/** Measures, while a sampled run goes on, each known way in which it can differ from an unsampled one. */
export class SamplingAudit {
  runtimeAccesses = 0;
  readonly misses: SamplingError;
  private readonly edges: CacheEdges;
  // Sums over the tasks: of their real lines, of the squares of those, and of the lines that their samples are off by.
  private lines = 0;
  private squares = 0;
  private misjudged = 0;
  private walkCycles = 0;

  /** `config` is that of the real machine. */
  constructor(
    machine: Machine,
    private readonly config: MachineConfig,
    private readonly factor: number,
  ) {
    this.misses = new SamplingError(machine.port);
    this.edges = new CacheEdges(config, factor);
  }

  started(core: number, { regions, lines, visits, walkCycles }: AuditedTask): void {
    this.edges.walk(core, regions);
    this.lines += lines;
    this.squares += lines ** 2;
    this.misjudged += Math.abs(visits * this.factor - lines);
    this.walkCycles += walkCycles;
  }

  /** `counters` are scaled back to the real machine. */
  verdict(counters: Counters, { isThin, workers }: { isThin: boolean; workers: number }): SamplingVerdict {
    const { config } = this;
    const { cycles, memory, deactivation } = counters;
    const error = this.misses.estimate();
    const remote = memory.remote / (memory.local + memory.remote);
    const equalTasks = this.lines ** 2 / this.squares;
    const measures: typeof LIMITS = {
      chance: Math.max(error.misses, new Layout(config).modules > 1 ? (error.interModule ?? 1) : 0),
      // Where most lines hit, the few that the sample gets wrong may be the ones that make the traffic.
      grain: this.misjudged / Math.min(this.lines, this.misses.count * this.factor),
      capacity: this.edges.sensitivity(),
      queues: this.misses.wait / this.misses.latency,
      // As if each were a miss, and one core made them all.
      runtime: (this.runtimeAccesses * (config.directory.latency + config.memory.latency)) / cycles,
      // The relative standard deviation of the remote share, if each task were near its data or far from it by chance.
      schedule: config.nodes.length > 1 ? Math.sqrt((1 - remote) / (remote * equalTasks)) : 0,
      pages: deactivation?.sharedPages === undefined ? this.walkCycles / (workers * cycles) : 1,
    };
    // A measure of nothing is NaN, and a doubt too.
    const beyond = (Object.keys(LIMITS) as (keyof typeof LIMITS)[]).filter((key) => !(measures[key] <= LIMITS[key]));
    return { error, doubts: isThin ? ['thin', ...beyond] : beyond };
  }
}
