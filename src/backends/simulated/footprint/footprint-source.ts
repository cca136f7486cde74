import type { MachineConfig } from '../../../machine/config/schema.js';
import type { Machine } from '../../../machine/machine.js';
import type { TaskRegion } from '../../../scheduling/arguments/reader.js';
import type { Executor } from '../../../scheduling/engine/executor.js';
import { Random } from '../../../support/random.js';
import type { Cost } from '../engine/cost.js';
import type { Job, TaskSource } from '../engine/task-source.js';
import type { Watchers } from '../engine/watchers.js';
import { FootprintPlayer } from './footprint-player.js';
import { LineSample } from './line-sample.js';
import { PageWalks } from './page-walks.js';
import { SamplingAudit } from './sampling-audit.js';
import { type RegionWalk, Sweep, type SweptRegion, walkOf } from './sweep.js';
import { Workspaces } from './workspaces.js';

export interface FootprintSettings {
  readonly factor: number;
  readonly seed: number;
  readonly workers: number;
  /** The machine that the shrunk one stands for. */
  readonly whole: MachineConfig;
}

interface Walk {
  readonly regions: readonly SweptRegion[];
  readonly passes: number;
}

/** Footprint fidelity: no kernel runs, and a task touches each line of its declared regions. */
export class FootprintSource implements TaskSource {
  readonly factor: number;
  readonly players: readonly FootprintPlayer[];
  /** Only under sampling. */
  readonly audit: SamplingAudit | undefined;
  /** Ranges that the real machine's NCRT would have had no room for. They never reach the shrunk one. */
  overflows = 0;
  private readonly pageWalks: PageWalks | undefined;
  private readonly sample: LineSample;
  private readonly random: Random;
  private readonly workspaces: Workspaces;
  private readonly lineSize: number;
  /** For each core, the NCRT entries that its task would have taken, and where the last one ends. */
  private readonly entries: Int32Array;
  private readonly entryEnds: Float64Array;

  constructor(
    private readonly machine: Machine,
    private readonly executor: Executor,
    private readonly watchers: Watchers,
    private readonly settings: FootprintSettings,
  ) {
    const { lineSize, cores } = machine.config;
    this.factor = settings.factor;
    this.audit = this.factor > 1 ? new SamplingAudit(machine, settings.whole, this.factor) : undefined;
    this.players = Array.from(
      { length: settings.workers },
      () => new FootprintPlayer(machine, this.factor, this.audit?.misses),
    );
    this.pageWalks = this.factor > 1 ? new PageWalks(settings.whole) : undefined;
    this.sample = new LineSample(this.factor, lineSize, settings.seed);
    this.random = new Random(settings.seed);
    this.workspaces = new Workspaces(lineSize);
    this.lineSize = lineSize;
    this.entries = new Int32Array(cores);
    this.entryEnds = new Float64Array(cores);
  }

  locate(address: number): number {
    return this.sample.firstFrom(Math.floor(address / this.lineSize)) * this.lineSize;
  }

  isSampled(address: number): boolean {
    if (this.audit) this.audit.runtimeAccesses++;
    return this.sample.holds(Math.floor(address / this.lineSize));
  }

  register(core: number, address: number, bytes: number): void {
    const { machine, lineSize, sample } = this;
    if (this.factor === 1) {
      machine.raccdRegister(core, address, bytes);
      return;
    }
    // A range takes an entry whether or not it holds a sample, so the table is filled by the real lines.
    const first = Math.ceil(address / lineSize);
    const end = Math.floor((address + bytes) / lineSize);
    const fits = first < end && this.takeEntry(core, first, end);
    const start = sample.firstFrom(first);
    machine.raccdRegister(core, start * lineSize, fits ? (sample.firstFrom(end) - start) * lineSize : 0);
  }

  start({ task, id, core, worker, regions, cost }: Job): void {
    const { lineSize, factor } = this;
    const { prefetch } = this.machine.config;
    this.noteBlindSpots(task, regions);
    const sweeps: Sweep[] = [];
    const real: RegionWalk[] = [];
    let lines = 0;
    let reads = 0;
    let writes = 0;
    for (const { regions: argument, passes } of this.walks(worker, regions, cost)) {
      const sweep = new Sweep(argument, this.sample, lineSize, prefetch.kind === 'stream' ? prefetch.training : 1);
      // What fits well within the first-level cache stays there; a shrunk cache is too coarse to show that.
      const walked = sweep.realLines * lineSize <= this.settings.whole.l1.size / 2 ? Math.min(passes, 1) : passes;
      sweep.visits = this.whole(sweep.samples * walked);
      const hits = Math.max(0, this.whole(sweep.elements * passes) - this.whole(sweep.realLines * walked)) / factor;
      if (sweep.reads) reads += hits;
      if (sweep.writes) writes += hits;
      if (sweep.visits > 0) sweeps.push(sweep);
      lines += sweep.realLines * walked;
      if (factor > 1)
        for (const region of argument) if (region.rows * region.cols > 0) real.push(walkOf(region, walked));
    }
    const walkCycles = this.pageWalks?.cycles(core, real) ?? 0;
    const visits = sweeps.reduce((sum, sweep) => sum + sweep.visits, 0);
    this.audit?.started(core, { regions: real, lines, visits, walkCycles });
    const cycles = (cost.flops / this.machine.config.core.flopsPerCycle + walkCycles) / factor;
    this.players[worker].begin(id, cost.dependent, sweeps, { reads, writes, cycles });
  }

  end(core: number, deactivates: boolean): void {
    const { machine, factor } = this;
    const before = machine.clocks[core];
    const flushed = deactivates && machine.takesRanges ? machine.nonCoherentLines(core) : 0;
    if (deactivates) machine.raccdInvalidate(core);
    machine.drain(core);
    this.entries[core] = 0;
    if (factor === 1) return;
    // The wait for the last message comes once a task, so it must not be multiplied. The flush takes its time for each
    // real line, though a cache that cannot shrink below one line may stand for more lines than the real one holds.
    const { flushLatency } = machine.config.ncrt;
    const wait = machine.clocks[core] - before - flushed * flushLatency;
    const { l1, l2, lineSize } = this.settings.whole;
    const realLines = Math.min(flushed * factor, Math.max(l1.size, l2.size) / lineSize);
    machine.clocks[core] = before + (wait + realLines * flushLatency) / factor;
  }

  /** Each argument and the workspace, with its passes. */
  private walks(worker: number, regions: readonly TaskRegion[], { passes, workspace }: Cost): Walk[] {
    const walks: Walk[] = [];
    for (let first = 0, end = 0; first < regions.length; first = end) {
      const { name, isWeak } = regions[first];
      while (end < regions.length && regions[end].name === name) end++;
      if (isWeak) continue;
      walks.push({ regions: regions.slice(first, end), passes: Object.hasOwn(passes, name) ? passes[name] : 1 });
    }
    if (workspace.bytes > 0) {
      walks.push({ regions: [this.workspaces.regionOf(worker, workspace.bytes)], passes: workspace.passes });
    }
    return walks;
  }

  /** Rounds up without sampling, and otherwise at random, which keeps the mean. */
  private whole(count: number): number {
    return this.factor === 1 ? Math.ceil(count) : Math.floor(count + this.random.next());
  }

  private takeEntry(core: number, first: number, end: number): boolean {
    const extendsLast = this.entries[core] > 0 && this.entryEnds[core] === first;
    if (!extendsLast && this.entries[core] === this.machine.config.ncrt.entries) {
      this.overflows++;
      return false;
    }
    if (!extendsLast) this.entries[core]++;
    this.entryEnds[core] = end;
    return true;
  }

  private noteBlindSpots(task: number, regions: readonly TaskRegion[]): void {
    const { name, kernel } = this.executor.signature(task);
    if (kernel && kernel.run.length > 1) {
      this.watchers.note(`Kernel "${name}" does not run at footprint fidelity, so it spawns no children.`);
    }
    for (const region of regions) {
      if (region.mode !== 'untracked') continue;
      this.watchers.note(`Footprint fidelity takes kernel "${name}" only to read its untracked "${region.name}".`);
    }
  }
}
