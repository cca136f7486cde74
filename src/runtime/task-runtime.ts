import type { Backend } from '../backends/backend.js';
import type { TaskGraph } from '../graph/task-graph.js';
import type { Note } from '../scheduling/engine/driver.js';
import { Engine } from '../scheduling/engine/engine.js';
import type { InFlight } from '../scheduling/engine/in-flight.js';
import { Replayer, type Round } from '../scheduling/engine/replayer.js';
import { Spawner } from '../scheduling/engine/spawner.js';
import { createHeapBuffer } from '../scheduling/memory/heap.js';
import type { Signature } from '../scheduling/memory/kernel-table.js';
import { COUNTERS } from '../scheduling/memory/status.js';
import { NO_TASK, SUBMITTED } from '../scheduling/memory/task-table.js';
import { Homes } from '../scheduling/policy/homes.js';
import { UsageError } from '../support/errors.js';
import { checkOptions, checkWhole, show } from '../support/options.js';
import { type RegionLike, resolveRegion, type TaskArray, TiledMatrix } from '../tasks/array.js';
import type { ElementType, TypedArray } from '../tasks/elements.js';
import { isKernel, type SpawnOptions } from '../tasks/kernel.js';
import { Arrays } from './arrays.js';
import { Capture } from './capture.js';
import { EventFeed } from './event-feed.js';
import type { RuntimeEvents } from './events.js';
import { FailureLog } from './failure-log.js';
import type { CheckedOptions } from './options.js';
import type { Planning } from './planning.js';
import type { Report } from './report.js';
import type { ArrayOptions, CapturedTasks, Runtime } from './runtime.js';
import { checkSignal, Signals } from './signals.js';
import { Submissions } from './submissions.js';
import { Waits } from './waits.js';
import { Window } from './window.js';

/** The program's side of a run, on any back end. */
export class TaskRuntime implements Runtime {
  readonly backend: Runtime['backend'];
  readonly workers: number;
  readonly nodes: number;
  readonly hasValues: boolean;
  readonly #options: CheckedOptions;
  readonly #backend: Backend;
  readonly #engine: Engine;
  readonly #homes: Homes | undefined;
  readonly #planning: Planning | undefined;
  readonly #spawner: Spawner;
  readonly #inFlight: InFlight;
  readonly #arrays: Arrays;
  readonly #window: Window;
  readonly #waits: Waits;
  readonly #feed: EventFeed;
  readonly #log: FailureLog;
  readonly #submissions: Submissions;
  readonly #signals: Signals;
  readonly #replayer: Replayer;
  /** While `capture` calls its function. */
  #capture: Capture | undefined;
  readonly #kernels = new Map<unknown, Signature>();
  readonly #kernelNames = new Set<string>();
  readonly #createdAt = performance.now();
  #closedAt: number | undefined;
  #phaseStart = 0;
  /** Once closing has begun: what every call throws, and the end of the closing. */
  #end: { reason: unknown; done: Promise<void> } | undefined;
  readonly #abort = (): void => void this.#stop(this.#options.signal?.reason).catch(() => {});

  private constructor(backend: Backend, options: CheckedOptions, GraphPlanning: typeof Planning | undefined) {
    const { topology, workerNodes, hasValues } = backend;
    const { regime, steal, graph = false, timeline = false } = options;
    this.backend = options.backend;
    this.workers = workerNodes.length;
    this.nodes = topology.nodes.length;
    this.hasValues = hasValues;
    this.#options = options;
    this.#backend = backend;

    const records = graph || timeline;
    const settings = { regime, steal, topology, workerNodes, hasValues, graph, records, heap: createHeapBuffer() };
    const engine = new Engine(settings, backend, {
      storage: (id) => this.#arrays.storage(id),
      send: (note) => this.#receive(note),
    });
    const homes = engine.policy.queues > 1 ? new Homes(engine.policy) : undefined;
    const sweep = (): void => this.#sweep();
    this.#engine = engine;
    this.#homes = homes;
    const parts = { inFlight: () => this.#inFlight, arrays: () => this.#arrays.all() };
    const planning = homes && GraphPlanning && new GraphPlanning(engine, backend, homes, parts);
    const beforeWaiting = (): void => planning?.plan();
    this.#planning = planning;
    const source = { resolve: (given: unknown) => resolveRegion(given, this.#arrays) };
    this.#spawner = new Spawner(engine, source, homes, planning?.planner);
    const { inFlight } = this.#spawner;
    this.#inFlight = inFlight;
    this.#arrays = new Arrays(backend, { inFlight, homes, sweep, crowded: () => this.#window.lookSoon() });
    this.#feed = new EventFeed(engine, timeline, () => backend.flush?.());
    const sweepInSpawn = (): void => {
      this.#feed.deliver();
      this.#checkOpen();
      sweep();
    };
    this.#window = new Window(engine, backend, inFlight, this.#arrays, sweepInSpawn, beforeWaiting);
    this.#log = new FailureLog(engine);
    this.#submissions = new Submissions(this.#log);
    this.#signals = new Signals(engine.extras, inFlight, this.#log);
    this.#replayer = new Replayer(engine, this.#spawner);
    this.#waits = new Waits(engine, backend, this.#log, this.#submissions, {
      inFlight,
      sweep,
      beforeWaiting,
      returning: (drained) => this.#returning(drained),
      broke: (error) => void this.#stop(error).catch(() => {}),
    });
  }

  static async start(backend: Backend, options: CheckedOptions): Promise<TaskRuntime> {
    try {
      const planning = options.regime === 'graph' ? await import('./planning.js') : undefined;
      const runtime = new TaskRuntime(backend, options, planning?.Planning);
      await backend.attach(runtime.#engine);
      options.signal?.throwIfAborted();
      options.signal?.addEventListener('abort', runtime.#abort);
      return runtime;
    } catch (error) {
      await backend.close().catch(() => {});
      throw error;
    }
  }

  array<E extends ElementType>(
    Type: E,
    length: number | object,
    options: ArrayOptions = {},
  ): TaskArray<E['prototype']> {
    this.#checkOpen();
    checkOptions('rt.array', options, ['name']);
    if (typeof length === 'object' && length !== null) return this.#arrays.holding(Type, length, options.name);
    return this.#arrays.allocate('rt.array', Type, length, options.name);
  }

  adopt<T extends TypedArray>(data: T, options: ArrayOptions = {}): TaskArray<T> {
    this.#checkOpen();
    checkOptions('rt.adopt', options, ['name']);
    return this.#arrays.adopt(data, options.name);
  }

  tiled<E extends ElementType>(
    Type: E,
    rows: number,
    cols: number,
    options: ArrayOptions & { readonly tile: number },
  ): TiledMatrix<E['prototype']> {
    this.#checkOpen();
    checkOptions('rt.tiled', options, ['tile', 'name']);
    checkWhole('rt.tiled: rows', rows, 0);
    checkWhole('rt.tiled: cols', cols, 0);
    checkWhole('rt.tiled: tile', options.tile, 1);
    const array = this.#arrays.allocate<E['prototype']>('rt.tiled', Type, rows * cols, options.name);
    this.#homes?.dealer.markTiled(array.whole.storage);
    const matrix = new TiledMatrix(array, rows, cols, options.tile);
    this.#backend.tiled?.(array.whole.storage, matrix);
    return matrix;
  }

  spawn(kernel: unknown, args: unknown, options?: SpawnOptions): number {
    this.#checkOpen();
    const signature = this.#kernels.get(kernel) ?? this.#register(kernel);
    return this.#spawn(signature, args, options, 0);
  }

  submit(kernel: unknown, args: unknown, options?: SpawnOptions): Promise<never> {
    this.#checkOpen();
    this.#refuseInCapture('rt.submit', 'a replayed task has no one result; use rt.spawn, and let it write to an array');
    const signature = this.#kernels.get(kernel) ?? this.#register(kernel);
    const id = this.#spawn(signature, args, options, SUBMITTED);
    this.#waits.expectResult();
    return this.#submissions.add(id, signature.name, options?.signal) as Promise<never>;
  }

  capture(spawns: () => void): CapturedTasks {
    this.#checkOpen();
    this.#refuseInCapture('rt.capture', 'capture that part first, and replay it here');
    if (typeof spawns !== 'function') throw new UsageError(`rt.capture: expected a function; got ${show(spawns)}`);
    const capture = new Capture({
      workers: this.workers,
      isRecording: () => this.#capture !== undefined,
      checkOpen: () => this.#checkOpen(),
      spawn: ({ signature, args, options }) => this.#spawn(signature, args, options, 0),
      repeat: (round, count) => this.#repeat(round, count),
    });
    capture.fill(spawns, (recording) => {
      this.#capture = recording ? capture : undefined;
    });
    return capture;
  }

  taskwait(regions?: RegionLike | readonly RegionLike[]): Promise<void> {
    // Thrown at once, since the function being captured cannot await a rejection.
    this.#refuseInCapture('rt.taskwait', 'the tasks are recorded and not run, so wait after replay');
    return this.#taskwait(regions);
  }

  on<E extends keyof RuntimeEvents>(event: E, listener: RuntimeEvents[E]): this {
    this.#feed.subscribe('on', event, listener);
    return this;
  }

  once<E extends keyof RuntimeEvents>(event: E, listener: RuntimeEvents[E]): this {
    this.#feed.subscribe('once', event, listener);
    return this;
  }

  off<E extends keyof RuntimeEvents>(event: E, listener: RuntimeEvents[E]): this {
    this.#feed.subscribe('off', event, listener);
    return this;
  }

  progress(): { spawned: number; finished: number } {
    const { status } = this.#engine;
    const finished = status.total(COUNTERS.finished);
    return { spawned: status.total(COUNTERS.tasks), finished };
  }

  graph(): TaskGraph {
    const { history } = this.#feed;
    if (!history || !this.#options.graph) {
      throw new UsageError('rt.graph: the graph was not recorded; pass graph: true to createRuntime');
    }
    this.#feed.deliver();
    return history.graph();
  }

  report(): Report {
    const { status, failures } = this.#engine;
    const { regime, steal, timeline } = this.#options;
    const cancelled = status.total(COUNTERS.cancelled);
    const { config, ...own } = this.#backend.report();
    this.#feed.deliver();
    return {
      schema: 1,
      backend: this.backend,
      config: { workers: this.workers, regime, steal: { ...steal }, ...config },
      tasks: status.total(COUNTERS.tasks),
      edges: status.total(COUNTERS.edges),
      steals: status.total(COUNTERS.steals),
      failed: failures.count - this.#log.cancellations,
      skipped: status.total(COUNTERS.skipped),
      ...(cancelled > 0 && { cancelled }),
      seconds: ((this.#closedAt ?? performance.now()) - this.#createdAt) / 1000,
      ...(regime === 'graph' && { partitioning: this.#planning?.report() ?? { attempts: 0, plans: 0, seconds: 0 } }),
      ...own,
      ...(timeline && { timeline: this.#feed.history?.timeline(this.#backend.timeUnit) }),
    };
  }

  close(): Promise<void> {
    return this.#stop(
      new UsageError('the runtime is closed; await rt.taskwait() before rt.close(), and use it no further'),
    );
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkOpen(): void {
    if (this.#end) throw this.#end.reason;
  }

  #refuseInCapture(method: string, wayOut: string): void {
    if (this.#capture) throw new UsageError(`${method} cannot be called inside rt.capture: ${wayOut}`);
  }

  #spawn(signature: Signature, args: unknown, options: SpawnOptions | undefined, flags: number): number {
    const signal = options?.signal;
    if (signal !== undefined) checkSignal(signal);
    if (this.#capture) return this.#capture.record(this.#spawner, signature, args, options);
    this.#window.admit();
    const special =
      signal !== undefined || flags !== 0 ? { token: this.#signals.tokenFor(signal, 1), flags } : undefined;
    this.#spawner.spawn(signature, args, options, NO_TASK, this.workers, special);
    this.#planning?.spawned();
    return this.#spawner.lastId;
  }

  #repeat(round: Round, count: number): void {
    this.#window.admit();
    const tokens = round.tasks.map(({ options }) => this.#signals.tokenFor(options?.signal, round.nodes.length));
    this.#replayer.replay(round, count, tokens);
    this.#planning?.spawned();
  }

  async #taskwait(regions: RegionLike | readonly RegionLike[] | undefined): Promise<void> {
    if (this.#end) {
      await this.#end.done.catch(() => {});
      throw this.#end.reason;
    }
    await this.#waits.add(regions === undefined ? undefined : this.#tasksOn([regions].flat()));
  }

  #register(kernel: unknown): Signature {
    // A worker finds a kernel by these two, and would run one of the namesakes for both.
    const key = isKernel(kernel) ? `${kernel.module}\n${kernel.name}` : '';
    if (isKernel(kernel) && this.#kernelNames.has(key)) {
      throw new UsageError(
        `${kernel.module} has two kernels called "${kernel.name}"; define each once, under its own name`,
      );
    }
    const signature = this.#engine.kernels.register(kernel);
    this.#backend.addKernel?.(signature);
    this.#kernelNames.add(key);
    this.#kernels.set(kernel, signature);
    return signature;
  }

  /** The numbers of the last tasks on these regions, rising. All earlier ones end before them. */
  #tasksOn(regions: readonly unknown[]): Float64Array {
    const { dependences } = this.#spawner;
    dependences.begin(-1);
    for (const given of regions) {
      const region = resolveRegion(given, this.#arrays);
      if (typeof region === 'string') throw new UsageError(`rt.taskwait: ${region}`);
      const { storage, start, rows, cols, stride } = region;
      const size = storage.Type.BYTES_PER_ELEMENT;
      for (let row = 0; row < rows && cols > 0; row++) {
        const from = storage.address + (start + row * stride) * size;
        dependences.probe(from, from + cols * size);
      }
    }
    dependences.end();
    return dependences.predecessors.items.slice(0, dependences.predecessors.size).sort();
  }

  #receive(note: Note): void {
    if ('failure' in note) {
      this.#log.describe(note.failure);
      this.#submissions.failed(note.failure);
    } else if ('returned' in note) this.#submissions.returned(note.returned, note.value);
    else if ('ended' in note) this.#submissions.hasEnded(note.ended, note.mark);
    else this.#feed.journal.open(note.journal);
  }

  #sweep(): void {
    this.#inFlight.sweep(this.#waits.forgiven);
    this.#arrays.releaseFreed();
    this.#signals.releaseUnused();
  }

  #returning(drained: boolean): void {
    const { failures } = this.#engine;
    // A failure that is still to be reported must go on stopping its dependents.
    if (drained && failures.count === failures.reported && this.#inFlight.next > this.#phaseStart) {
      this.#phaseStart = this.#inFlight.next;
      this.#spawner.forget();
      this.#spawner.phase++;
      this.#window.reset();
    }
    if (drained) this.#planning?.planner.drained();
    this.#backend.resumed?.(drained);
    this.#feed.deliver();
    if (this.#inFlight.count === 0) this.#feed.emit('idle');
  }

  #stop(reason: unknown): Promise<void> {
    if (!this.#end) {
      this.#closedAt = performance.now();
      this.#options.signal?.removeEventListener('abort', this.#abort);
      this.#waits.suspend();
      // Waiters learn of it only when no kernel can write to their arrays any more.
      const done = this.#backend.close().finally(() => {
        this.#feed.stop();
        this.#arrays.close();
        this.#signals.close();
        this.#spawner.forget();
        this.#waits.rejectAll(reason);
        this.#feed.emit('close');
      });
      this.#end = { reason, done };
    }
    return this.#end.done;
  }
}
