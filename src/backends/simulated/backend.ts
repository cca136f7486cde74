import { setImmediate } from 'node:timers/promises';
import { Arena, buildIn, tableOf } from '../../compiler/subset/tables.js';
import { sharesCores } from '../../machine/build/limits.js';
import type { MachineConfig } from '../../machine/config/schema.js';
import { Machine } from '../../machine/machine.js';
import type { TaskArguments } from '../../scheduling/engine/driver.js';
import type { Engine } from '../../scheduling/engine/engine.js';
import { Executor } from '../../scheduling/engine/executor.js';
import type { Signature } from '../../scheduling/memory/kernel-table.js';
import { COUNTERS } from '../../scheduling/memory/status.js';
import { NO_TASK, type Task } from '../../scheduling/memory/task-table.js';
import type { Plan } from '../../scheduling/policy/planning/plan.js';
import { spreadWorkers } from '../../scheduling/policy/scheduling-policy.js';
import { assertNotLoadingKernels } from '../../source/kernels.js';
import type { Storage } from '../../tasks/region.js';
import type { Topology } from '../../topology/topology.js';
import type { Backend, TiledShape } from '../backend.js';
import { collectGarbage } from '../threads/garbage.js';
import { Colocation } from './colocation.js';
import { RuntimeTrace } from './engine/runtime-trace.js';
import { Seats } from './engine/seats.js';
import { Simulation } from './engine/simulation.js';
import { StackAndCode } from './engine/stack-and-code.js';
import { Watchers } from './engine/watchers.js';
import { ExactSource } from './exact/exact-source.js';
import { FootprintSource } from './footprint/footprint-source.js';
import { verdictNote } from './footprint/sampling-audit.js';
import { SamplingPlan } from './footprint/sampling-plan.js';
import { shrinkMachine } from './footprint/shrink.js';
import { Instruments } from './instruments.js';
import { Placements } from './placements.js';
import type { SimulatedReport } from './report.js';
import type { KernelLibrary } from './running/kernel-library.js';
import type { KernelRunner } from './running/kernel-runner.js';
import type { KernelSizes } from './running/kernel-sizes.js';
import { type Settings, type SimulatedOptions, settingsFor } from './settings.js';

/** Milliseconds of the host's time between turns of its event loop. */
const SLICE = 40;
/** Milliseconds for which `spawn` waits for a task to end. */
const STALL = 600_000;
const STALL_WITH_SIGNAL = 10_000;
/** Garbage is collected whenever this much has been freed; V8 does not count shared memory. */
const GARBAGE_BYTES = 2 ** 27;
const LEAST_GARBAGE = 2 ** 14;

export async function createSimulatedBackend(
  options: SimulatedOptions & { readonly signal?: AbortSignal; readonly timeline?: boolean },
): Promise<Backend> {
  assertNotLoadingKernels();
  return new SimulatedBackend(await settingsFor(options), options.signal !== undefined, options.timeline === true);
}

/** Runs tasks on the cores of a simulated machine. Simulated time passes only while the program waits. */
class SimulatedBackend implements Backend {
  readonly topology: Topology;
  readonly workerNodes: readonly number[];
  readonly hasValues: boolean;
  readonly pageSize: number;
  readonly timeUnit = 'cycles';
  readonly window = 2 ** 19;
  readonly holdsTasks = true;
  readonly marksViews = true;
  readonly structures = new RuntimeTrace();
  private readonly cores: number[];
  private readonly plan: SamplingPlan | undefined;
  private readonly watchers = new Watchers();
  private readonly placements: Placements | undefined;
  // Set by `attach`.
  /** Only at exact fidelity. */
  private kernels: { library: KernelLibrary; Runner: typeof KernelRunner } | undefined;
  /** Only with `runtime.stack` or `runtime.code`. */
  private sizes: KernelSizes | undefined;
  private engine!: Engine;
  private machine!: Machine;
  /** Of the whole machine, with the names of the user's own policies. */
  private config!: MachineConfig;
  private instruments: Instruments | undefined;
  /** Built when the first task is due, since the sampling depends on the arrays and on the tasks spawned till then. */
  private simulation: Simulation | undefined;
  private readonly firstSteps: (Task | Plan)[] = [];
  private seats: Seats | undefined;
  private colocation: Colocation | undefined;
  private footprint: FootprintSource | undefined;
  private arrayBytes = 0;
  private garbage = 0;
  private sliceEnd = 0;
  private isClosed = false;

  constructor(
    private readonly settings: Settings,
    private readonly mustBeStoppable: boolean,
    isPictured: boolean,
  ) {
    const { machine, workers, fidelity } = settings;
    const { nodes, distances } = machine;
    this.topology = { nodes, distances };
    const seats = spreadWorkers(this.topology, workers);
    const coreOfCpu = new Map(nodes.flatMap(({ cpus }) => cpus).map((cpu, core) => [cpu, core]));
    this.workerNodes = seats.map(({ node }) => node);
    this.cores = seats.map(({ cpu }) => coreOfCpu.get(cpu) as number);
    this.hasValues = fidelity === 'exact';
    this.pageSize = machine.pageSize;
    this.placements = isPictured && nodes.length > 1 ? new Placements() : undefined;
    this.plan = this.hasValues ? undefined : new SamplingPlan(settings);
    for (const assumption of settings.assumptions) this.watchers.note(assumption);
  }

  get heldWords(): number {
    return this.structures.heldBlocks;
  }

  async attach(engine: Engine): Promise<void> {
    this.engine = engine;
    if (this.hasValues) {
      // The bundler and the parser are loaded only by runs that execute kernels.
      const [{ KernelLibrary }, { KernelRunner }] = await Promise.all([
        import('./running/kernel-library.js'),
        import('./running/kernel-runner.js'),
      ]);
      const library = new KernelLibrary(this.mustBeStoppable, (text) => this.watchers.note(text));
      this.kernels = { library, Runner: KernelRunner };
    }
    const { stack, code } = this.settings.machine.runtime;
    if (stack || code) {
      const { KernelSizes } = await import('./running/kernel-sizes.js');
      this.sizes = new KernelSizes((text) => this.watchers.note(text));
    }
    this.instruments = await Instruments.create({
      settings: this.settings,
      interleave: engine.policy.interleavedNodes(),
      watchers: this.watchers,
      machine: () => this.machine,
      siteOf: (id) => this.kernels?.library.sites.site(id),
    });
    this.machine = this.buildMachine(1);
    this.config = this.machine.config;
    const { placement } = this.machine;
    await placement.open?.();
    this.colocation = placement.footprints && new Colocation(placement.footprints, this.machine, engine.policy);
  }

  addKernel(signature: Signature): void {
    this.kernels?.library.request(signature);
    this.sizes?.request(signature);
  }

  addArray(storage: Storage): void {
    const bytes = this.arrayBytes + storage.length * storage.Type.BYTES_PER_ELEMENT;
    if (this.footprint) this.plan?.checkSize(bytes, this.footprint.factor);
    this.machine.addArray(storage.name, storage.address, bytes - this.arrayBytes);
    this.arrayBytes = bytes;
    this.watchers.arrayCreated(storage);
    this.placements?.add(storage);
  }

  tiled(storage: Storage, shape: TiledShape): void {
    this.placements?.setShape(storage, shape);
  }

  removeArray({ length, Type }: Storage): void {
    if (!this.hasValues) return;
    this.garbage += Math.max(length * Type.BYTES_PER_ELEMENT, LEAST_GARBAGE);
    if (this.garbage < GARBAGE_BYTES) return;
    this.garbage = 0;
    collectGarbage();
    this.kernels?.library.thread.collectGarbage();
  }

  chooseNode(task: TaskArguments, hint: number | undefined): number | undefined {
    return this.colocation?.chooseNode(task, hint);
  }

  spawned(task: Task, parent: Task, _edges: number, argumentWords: number): void {
    this.structures.spawned(task, argumentWords);
    this.colocation?.spawned(task);
    if (this.simulation) this.simulation.spawned(task, parent);
    else this.firstSteps.push(task);
  }

  planned(plan: Plan): void {
    if ((plan.before.apply ?? plan.after.apply) && this.settings.record !== undefined) {
      this.watchers.note(
        'A trace does not hold where regime graph put the pages, so its replay places them by first touch.',
      );
    }
    if (this.simulation) this.simulation.planned(plan);
    else this.firstSteps.push(plan);
  }

  get planStepCycles(): number {
    return this.settings.machine.runtime.planStep;
  }

  planningCost(): { seconds: number; movedBytes: number } {
    const { seconds = 0, movedBytes = 0 } = this.simulation?.plans ?? {};
    return { seconds, movedBytes };
  }

  queued(task: Task, queue: number, stealable: boolean): void {
    this.simulation?.queued(queue, stealable, this.colocation?.ready(task) ?? 0);
  }

  wakeHost(): void {
    this.simulation?.wakeHost();
  }

  now(worker: number): number {
    return this.simulation?.now(worker) ?? 0;
  }

  async wait(): Promise<void> {
    do {
      // A program that waits in a tight loop must not starve timers and signals either.
      if (performance.now() > this.sliceEnd) {
        await setImmediate();
        this.sliceEnd = performance.now() + SLICE;
      }
      while (this.kernels?.library.isComplete === false || this.sizes?.isComplete === false) {
        await this.sizes?.load();
        await this.kernels?.library.load();
      }
    } while (!this.isClosed && !this.started().run(this.sliceEnd));
  }

  throttle(): boolean {
    if (this.kernels?.library.loadNow() === false) return false;
    this.sizes?.loadNow();
    const simulation = this.started();
    // Inside `spawn`, neither an abort nor the news of a thread's death can arrive.
    const patience = this.mustBeStoppable ? STALL_WITH_SIGNAL : STALL;
    const finished = (): number => this.engine.status.total(COUNTERS.finished);
    for (let before = -1; before !== finished(); ) {
      before = finished();
      if (simulation.run(performance.now() + patience)) return true;
    }
    this.watchers.note(
      `No task ended for ${patience / 1000} s while spawn waited for room, so the program went on; ` +
        'the schedule may differ from run to run.',
    );
    return false;
  }

  resumed(drained: boolean): void {
    if (drained) this.colocation?.drained();
    this.watchers.taskwait(drained);
  }

  report(): SimulatedReport {
    const { coherence, fidelity, check, seed } = this.settings;
    const { factor = 1, overflows = 0, audit } = this.footprint ?? {};
    const counters = this.machine.scaledCounters(factor);
    counters.raccd.overflows += overflows;
    if (counters.deactivation?.sharedPages) {
      // The shrunk machine's pages are smaller too.
      const share = this.machine.config.pageSize / this.config.pageSize;
      counters.deactivation.sharedPages = Math.round(counters.deactivation.sharedPages * share);
    }
    const { memory } = counters;
    // A sampled page stands for a share of the memory, not for a whole number of pages.
    if (factor > 1 && memory.nodes) {
      memory.faults = Math.round(memory.nodes.reduce((sum, { bytes }) => sum + bytes, 0) / this.pageSize);
    }
    const verdict = audit?.verdict(counters, { isThin: this.plan?.isThin === true, workers: this.settings.workers });
    return {
      config: { machine: structuredClone(this.config), coherence, fidelity, check, seed },
      ...counters,
      ...(this.config.migration.interval > 0 && { migrations: this.seats?.migrations ?? 0 }),
      ...(!this.hasValues && { sampling: { factor, ...verdict } }),
      ...(this.instruments as Instruments).report(),
      ...(this.placements && { placements: this.placements.pictures((address) => this.homeOf(address)) }),
      notes: [
        ...(verdict ? [verdictNote(verdict)] : []),
        ...this.watchers.notes,
        ...this.machine.notes(),
        ...(this.instruments as Instruments).notes(),
      ],
    };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.simulation?.wakeHost();
    await this.kernels?.library.thread.close();
    await this.sizes?.close();
    this.instruments?.close();
    if (this.simulation) await this.machine.placement.close?.();
  }

  private homeOf(address: number): number | undefined {
    const { machine, footprint } = this;
    return machine.homeOf(Math.floor((footprint?.locate(address) ?? address) / machine.config.pageSize));
  }

  private buildMachine(factor: number): Machine {
    const { machine, coherence, check, seed, policies, observers = [] } = this.settings;
    return new Machine(shrinkMachine(machine, factor), {
      coherence,
      check,
      seed,
      policies,
      driver: 'tasks',
      arena: Arena.open(),
      factor,
      given: factor === 1 ? this.settings.set : undefined,
      interleave: this.engine.policy.interleavedNodes(),
      prefetches: this.instruments?.prefetches,
      observers: [...observers, ...(this.instruments?.machineObservers ?? [])],
    });
  }

  private started(): Simulation {
    if (this.simulation) return this.simulation;
    const executor = new Executor(this.engine);
    const factor = this.plan ? this.chooseFactor(this.plan, executor) : 1;
    if (factor > 1) this.machine = this.buildMachine(factor);
    const simulation = buildIn(this.machine.port.tiers.arena, () => this.buildSimulation(executor, factor));
    this.simulation = simulation;
    for (const step of this.firstSteps.splice(0)) {
      if (typeof step === 'object') simulation.planned(step);
      else simulation.spawned(step, NO_TASK);
    }
    return simulation;
  }

  private buildSimulation(executor: Executor, factor: number): Simulation {
    const { engine, watchers, machine, pageSize } = this;
    const { seed, workers, machine: whole } = this.settings;
    const cores = tableOf(Int32Array, this.cores);
    this.footprint = this.plan && new FootprintSource(machine, executor, watchers, { factor, seed, workers, whole });
    const runner = this.kernels && new this.kernels.Runner(executor, this.kernels.library, watchers);
    const source =
      this.footprint ?? new ExactSource(machine, runner as KernelRunner, workers, this.instruments?.adviser);
    // Without an NCRT the calls do nothing, but a recording keeps them for a replay under RaCCD.
    const deactivates = machine.takesRanges || this.settings.record !== undefined;
    this.seats = sharesCores(this.config) ? new Seats(machine, cores, seed) : undefined;
    return new Simulation({
      seats: this.seats,
      stackAndCode: this.sizes && new StackAndCode(machine, this.sizes, source.players),
      engine,
      executor,
      trace: this.structures,
      machine,
      source,
      watchers,
      cores,
      deactivates,
      pageSize,
    });
  }

  private chooseFactor(plan: SamplingPlan, executor: Executor): number {
    const tasks = this.firstSteps.filter((step) => typeof step === 'number');
    const program = { bytes: this.arrayBytes, regionBytes: executor.regionBytes(tasks) };
    const factor = plan.choose(program);
    plan.checkSize(this.arrayBytes, factor);
    return factor;
  }
}
