import type { DeclarationChecker } from '../../analysis/checks/checker.js';
import type { PrefetchAdviser } from '../../analysis/prefetch/adviser.js';
import type { PlacedPrefetches } from '../../analysis/prefetch/placed-prefetches.js';
import type { PrefetchReport } from '../../analysis/prefetch/result.js';
import type { Profiler } from '../../analysis/profile/profiler.js';
import type { Machine } from '../../machine/machine.js';
import type { MachineObserver } from '../../machine/parts/base/observer.js';
import type { Site, WatchedTask } from '../../traces/events/program.js';
import type { TraceRecorder } from '../../traces/recorded/recorder.js';
import type { Watchers } from './engine/watchers.js';
import type { SimulatedReport, StaleLoadFinding } from './report.js';
import type { Settings } from './settings.js';

export interface InstrumentContext {
  readonly settings: Settings;
  readonly interleave: readonly number[] | undefined;
  readonly watchers: Watchers;
  machine(): Machine;
  siteOf(id: number): Site | undefined;
}

/** What `check`, `profile`, `prefetch` and `record` add to a run. Each is loaded only if it is asked for. */
export class Instruments {
  readonly machineObservers: MachineObserver[] = [];
  prefetches: PlacedPrefetches | undefined;
  adviser: PrefetchAdviser | undefined;
  private checker: DeclarationChecker | undefined;
  private profiler: Profiler | undefined;
  private recorder: TraceRecorder | undefined;
  private readonly staleLoads: StaleLoadFinding[] = [];

  private constructor(private readonly context: InstrumentContext) {}

  static async create(context: InstrumentContext): Promise<Instruments> {
    const instruments = new Instruments(context);
    await instruments.open();
    return instruments;
  }

  report(): Pick<SimulatedReport, 'findings' | 'profile' | 'prefetch'> {
    this.nameStaleLoads(undefined);
    const findings = [...(this.checker?.findings() ?? []), ...this.staleLoads];
    return {
      findings,
      ...(this.profiler && { profile: this.profiler.report() }),
      ...(this.prefetches && { prefetch: this.prefetchReport(this.prefetches) }),
    };
  }

  /** What holds of the run so far, and may not at its end. */
  notes(): string[] {
    const idle = this.prefetches?.outcomes().filter(({ issued }) => issued === 0) ?? [];
    return idle.map(
      ({ file, line }) =>
        `No access that ran fits the prefetch at ${file}:${line}; spell its place and its text as a profile or the advice does.`,
    );
  }

  close(): void {
    this.recorder?.close();
  }

  private async open(): Promise<void> {
    const { settings, interleave, watchers, siteOf } = this.context;
    const { machine, coherence, fidelity, seed, check, profile, lossy, prefetch, record } = settings;
    const refs = { currentRef: () => this.context.machine().site, siteOf };
    if (check) watchers.add({ taskEnded: (task) => this.nameStaleLoads(task) });
    if (check && fidelity === 'footprint') {
      watchers.note(
        'Kernels do not run at footprint fidelity, so check looks for stale loads but not at declarations.',
      );
    } else if (check) {
      const { DeclarationChecker } = await import('../../analysis/checks/checker.js');
      this.checker = new DeclarationChecker(siteOf);
      watchers.add(this.checker);
    }
    if (profile) {
      const { Profiler } = await import('../../analysis/profile/profiler.js');
      const wholeLines = fidelity === 'footprint';
      this.profiler = new Profiler(machine, refs, { lossy, coherence, seed, wholeLines });
      this.machineObservers.push(this.profiler);
      watchers.add(this.profiler);
    }
    if (prefetch) {
      const { PlacedPrefetches } = await import('../../analysis/prefetch/placed-prefetches.js');
      const isConfined = (): boolean => this.context.machine().takesRanges;
      this.prefetches = new PlacedPrefetches(prefetch === true ? [] : prefetch, siteOf, isConfined);
      watchers.add(this.prefetches);
      if (machine.core.outstanding === 1) {
        watchers.note('With core.outstanding=1 a prefetch blocks the core as a miss does, so it can hide no latency.');
      }
    }
    if (prefetch === true) {
      const { PrefetchAdviser } = await import('../../analysis/prefetch/adviser.js');
      this.adviser = new PrefetchAdviser(machine, refs);
      this.machineObservers.push(this.adviser);
    }
    if (record !== undefined) {
      const { TraceRecorder } = await import('../../traces/recorded/recorder.js');
      const run = {
        machine: machine.name,
        cores: machine.cores,
        nodes: machine.nodes.length,
        coherence,
        fidelity: settings.fidelity,
        interleave,
      };
      this.recorder = new TraceRecorder(record, run, refs);
      this.machineObservers.push(this.recorder);
      watchers.add(this.recorder);
    }
  }

  private prefetchReport(prefetches: PlacedPrefetches): PrefetchReport {
    const lines = prefetches.lines();
    return this.adviser ? { lines, ...this.adviser.report() } : { lines, outcomes: prefetches.outcomes() };
  }

  /** Takes over the machine's new findings, and names those of a task that has just ended. */
  private nameStaleLoads(task: WatchedTask | undefined): void {
    const { staleLoads } = this;
    staleLoads.push(...this.context.machine().findings.slice(staleLoads.length));
    for (const [index, finding] of staleLoads.entries()) {
      if (finding.task !== task?.id) continue;
      const { address } = finding;
      const array = task.regions.find(
        ({ array }) => address >= array.address && address < array.address + array.bytes,
      )?.array;
      const site = this.context.siteOf(finding.site >> 1);
      staleLoads[index] = {
        ...finding,
        kernel: task.kernel,
        ...(array && { array: array.name }),
        ...(site && { file: site.file, line: site.line, column: site.column }),
      };
    }
  }
}
