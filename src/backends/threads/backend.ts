import type { Parcel } from '../../scheduling/arguments/parcels.js';
import type { Engine } from '../../scheduling/engine/engine.js';
import { Executor } from '../../scheduling/engine/executor.js';
import { heapBytes } from '../../scheduling/memory/heap.js';
import { COUNTERS } from '../../scheduling/memory/status.js';
import { NO_TASK, type Task } from '../../scheduling/memory/task-table.js';
import type { Plan } from '../../scheduling/policy/planning/plan.js';
import { spreadWorkers } from '../../scheduling/policy/scheduling-policy.js';
import { checkWhole } from '../../support/options.js';
import { threadsThatFit } from '../../support/thread-options.js';
import type { Storage } from '../../tasks/region.js';
import { type HostTopology, readHostTopology } from '../../topology/host.js';
import type { Topology } from '../../topology/topology.js';
import type { Backend, BackendReport, CommonSettings } from '../backend.js';
import { Affinity } from './affinity.js';
import { Control, HOST_AWAITING, HOST_BLOCKED, HOST_BUSY } from './control.js';
import { Crew } from './crew.js';
import { forgetAtExit, stopAtExit } from './exit.js';
import { FastPaths } from './fast-paths.js';
import { collectGarbage } from './garbage.js';
import type { HostReport } from './host-report.js';
import { clockSince, type SharedArray, type ToHost } from './messages.js';
import { checkTopology, type ThreadOptions } from './options.js';
import { Patience } from './patience.js';
import { Sleep } from './sleep.js';

const MOST_WORKERS = 1024;
/** Milliseconds that running kernels get to return by themselves when the runtime closes. */
const GRACE = 500;
/** Garbage is collected whenever this much has been freed. Each array counts for at least 1/4096 of it. */
const GARBAGE_BYTES = 2 ** 26;
/** Beside the heap, the address space that the process may take before the workers start. */
const START_UP_BYTES = 2 ** 29;
/** Sleeping workers are woken after so many parcels, which would otherwise pile up in their ports. */
const PARCELS_PER_WAKE = 64;

/** Runs tasks on worker threads, which take them from shared memory. */
export class ThreadsBackend implements Backend {
  readonly topology: Topology;
  readonly workerNodes: readonly number[];
  readonly hasValues = true;
  readonly timeUnit = 'microseconds';
  readonly window: number;
  private readonly epoch = process.hrtime.bigint();
  readonly now = clockSince(this.epoch);
  private readonly host: HostTopology = readHostTopology();
  private readonly affinity: Affinity;
  private readonly fastPaths: FastPaths;
  private readonly controlBuffer: SharedArrayBuffer;
  private readonly control: Control;
  private readonly sleepBuffer: SharedArrayBuffer;
  private readonly arrays = new Map<number, SharedArray>();
  private engine!: Engine;
  private sleep!: Sleep;
  private crew: Crew | undefined;
  private waiting: { resolve(): void; reject(error: unknown): void } | undefined;
  /** Why a dead worker could not be replaced. */
  private broken: unknown;
  private replaced = 0;
  private garbage = 0;
  private parcels = 0;
  private readonly patience = new Patience();

  constructor(private readonly options: CommonSettings & ThreadOptions) {
    this.fastPaths = new FastPaths(options);
    const given = options.topology === undefined ? undefined : checkTopology(options.topology);
    this.topology = given ?? { nodes: this.host.nodes, distances: this.host.distances };
    const workers =
      options.workers ??
      Math.min(
        MOST_WORKERS,
        threadsThatFit(heapBytes() + START_UP_BYTES),
        given?.nodes.flatMap(({ cpus }) => cpus).length ?? this.host.parallelism,
      );
    checkWhole('workers', workers, 1, MOST_WORKERS);
    const seats = spreadWorkers(this.topology, workers);
    this.workerNodes = seats.map(({ node }) => node);
    this.window = Math.max(4096, 256 * workers);
    this.affinity = new Affinity(
      this.topology,
      this.host,
      seats,
      options.pin ?? (!given && this.host.nodes.length > 1),
    );
    this.controlBuffer = Control.allocate(workers);
    this.control = new Control(this.controlBuffer, this.host.parallelism - workers);
    this.sleepBuffer = Sleep.allocate(this.topology.nodes.length);
  }

  async attach(engine: Engine): Promise<void> {
    this.engine = engine;
    await this.fastPaths.prepare();
    stopAtExit(this.control);
    this.sleep = new Sleep(this.sleepBuffer, engine.policy);
    this.crew = new Crew(this.workerNodes.length, this);
    const starts = this.workerNodes.map((_, worker) => this.start(worker));
    await Promise.all([...starts, this.affinity.prepare(engine.policy)]);
  }

  queued(_task: Task, queue: number, stealable: boolean): void {
    this.sleep.announce(queue, stealable);
  }

  wakeHost(): void {
    this.control.ringHost();
    this.stopWaiting()?.resolve();
  }

  sendParcel(parcel: Parcel): void {
    this.crew?.sendToAll({ parcel });
    this.control.announceMail();
    if (++this.parcels % PARCELS_PER_WAKE === 0) this.sleep.broadcast();
  }

  addArray({ id, name, Type, length, address, buffer, byteOffset }: Storage, adopted: boolean): void {
    const array = { id, name, type: Type.name, length, address, buffer, byteOffset };
    if (buffer) this.affinity.placePages(buffer, adopted);
    this.arrays.set(id, array);
    this.crew?.sendToAll({ array });
  }

  removeArray({ id, length, Type }: Storage): void {
    this.arrays.delete(id);
    this.crew?.sendToAll({ drop: id });
    this.garbage += Math.max(length * Type.BYTES_PER_ELEMENT, GARBAGE_BYTES / 4096);
    if (this.garbage < GARBAGE_BYTES) return;
    this.garbage = 0;
    this.crew?.sendToAll({ collect: true });
    this.control.announceMail();
    this.sleep.broadcast();
    collectGarbage();
  }

  planned({ before, after }: Plan): void {
    for (const move of (before.apply ?? after.apply)?.() ?? []) this.affinity.move(move);
  }

  wait(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting = { resolve, reject };
      this.control.hostState = HOST_AWAITING;
      if (this.broken) this.stopWaiting()?.reject(this.broken);
      else if (this.control.answerBell()) this.stopWaiting()?.resolve();
      else this.crew?.hold(true);
    });
  }

  throttle(unfinished: number): boolean {
    const { control } = this;
    const before = control.hostState;
    control.hostState = HOST_BLOCKED;
    // The caller sweeps all unfinished tasks after each call, so the more there are, the longer the wait.
    control.blockUntilBell(Math.max(20, unfinished / 16_384));
    control.hostState = before;
    const rang = control.answerBell();
    // The bell may have been for a `taskwait` that is pending too.
    if (rang) this.stopWaiting()?.resolve();
    this.flush();

    const loading = this.workerNodes.some((_, worker) => control.isLoading(worker));
    const finished = this.engine.status.total(COUNTERS.finished);
    return this.patience.lasts({ unfinished, finished, loading, anyAsleep: this.sleep.anyAsleep });
  }

  flush(): void {
    this.crew?.flush();
  }

  receive(message: ToHost): void {
    if ('stream' in message) process[message.stream].write(message.chunk);
    else if ('wake' in message) this.stopWaiting()?.resolve();
    else if ('blas' in message) this.fastPaths.choseBlas(message.blas);
    else if ('native' in message) this.fastPaths.learnt(message.native);
    else if ('parcel' in message) {
      this.engine.parcels.accept(message.parcel);
      this.sendParcel(message.parcel);
    } else this.engine.host.send(message);
  }

  died(worker: number, cause: unknown): void {
    const { control, engine } = this;
    const task = control.current(worker);
    control.setCurrent(worker, NO_TASK);
    control.setLoading(worker, false);
    if (control.stopping) return;
    if (task !== NO_TASK) {
      const { message = String(cause), code } = Object(cause);
      engine.fail(task, Object.assign(new Error(`its worker died: ${message}`, { cause }), code && { code }));
      new Executor(engine).finish(task, worker);
    }
    this.replaced++;
    this.start(worker).catch((error) => {
      if (control.stopping) return;
      this.broken = error;
      this.stopWaiting()?.reject(error);
    });
    for (const array of this.arrays.values()) this.crew?.send(worker, { array });
    for (const parcel of engine.parcels.sweep()) this.crew?.send(worker, { parcel });
  }

  report(): BackendReport & { host: HostReport } {
    const { topology, workerNodes, replaced } = this;
    this.flush();
    const [numa, paths] = [this.affinity.report(), this.fastPaths.report()];
    const notes = [...numa.notes, ...paths.notes];
    return {
      config: { pin: this.affinity.pins, ...this.fastPaths.settings, ...(this.options.topology && { topology }) },
      host: { workerNodes, queues: this.engine.policy.queues, replaced, ...numa, ...paths, notes },
    };
  }

  async close(): Promise<void> {
    const { control } = this;
    control.stop();
    forgetAtExit(control);
    this.sleep?.broadcast();
    const running = (): boolean => this.workerNodes.some((_, worker) => control.current(worker) !== NO_TASK);
    for (const until = performance.now() + GRACE; running() && performance.now() < until; ) {
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
    await this.crew?.dismiss();
    this.crew = undefined;
    this.arrays.clear();
    this.stopWaiting()?.resolve();
  }

  private async start(worker: number): Promise<void> {
    const { pinProblem } = await (this.crew as Crew).start({
      worker,
      settings: this.engine.settings,
      control: this.controlBuffer,
      sleep: this.sleepBuffer,
      cpu: this.affinity.cpuFor(worker),
      fastPaths: this.fastPaths.settings,
      spareCpus: this.host.parallelism - this.workerNodes.length,
      epoch: this.epoch,
    });
    this.affinity.started(worker, pinProblem);
  }

  private stopWaiting(): ThreadsBackend['waiting'] {
    const { waiting } = this;
    if (!waiting) return undefined;
    this.waiting = undefined;
    this.control.hostState = HOST_BUSY;
    // The caller will look at its tasks anyway.
    this.control.answerBell();
    this.crew?.hold(false);
    return waiting;
  }
}
