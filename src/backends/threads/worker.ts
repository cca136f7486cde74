import { receiveMessageOnPort, threadId } from 'node:worker_threads';
import type { Parcel } from '../../scheduling/arguments/parcels.js';
import { Engine } from '../../scheduling/engine/engine.js';
import { Executor } from '../../scheduling/engine/executor.js';
import { NO_TASK, type Task } from '../../scheduling/memory/task-table.js';
import { type ElementType, elementTypeNamed } from '../../tasks/elements.js';
import type { Storage } from '../../tasks/region.js';
import { Control, HOST_AWAITING, HOST_BLOCKED } from './control.js';
import { collectGarbage } from './garbage.js';
import { Idler } from './idle.js';
import { type Assignment, clockSince, type Started, type ToHost, type ToWorker } from './messages.js';
import { loadNuma } from './numa.js';
import { Pacer } from './pacer.js';
import { Sleep } from './sleep.js';
import { WorkerKernels } from './worker-kernels.js';

/** After this many tasks a worker goes back to the queue, so that a long chain keeps no other task waiting for ever. */
const LONGEST_STREAK = 64;

/** One worker thread's scheduling loop. It leaves the thread's event loop alone, except to import a kernel's module. */
class Worker {
  readonly now: () => number;
  private readonly index: number;
  private readonly control: Control;
  private readonly sleep: Sleep;
  private readonly executor: Executor;
  private readonly idler: Idler;
  private readonly pacer: Pacer;
  private readonly kernels: WorkerKernels;
  private readonly arrays = new Map<number, Storage>();
  private mailSeen = -1;
  /** A successor of the last task, which runs without having been queued. */
  private next = NO_TASK;
  private streak = 0;
  /** Set by the kernel's call of `process.exit`, in case it catches what that throws. */
  private exit: Error | undefined;

  constructor(private readonly assignment: Assignment) {
    const { worker, settings, spareCpus } = assignment;
    this.index = worker;
    this.now = clockSince(assignment.epoch);
    this.control = new Control(assignment.control, spareCpus);
    this.kernels = new WorkerKernels(assignment.fastPaths, this.control.stopFlag, (message) => this.send(message));
    this.executor = new Executor(new Engine(settings, this, this));
    this.sleep = new Sleep(assignment.sleep, this.executor.engine.policy);
    this.idler = new Idler(this.executor, worker, this.sleep, this.control, () => this.readMail());
    this.pacer = new Pacer(this.executor.engine, this.control);
    this.forward('stdout');
    this.forward('stderr');
    // A real exit could only be noticed by the host's event loop, which does not run while the program spawns.
    process.exit = (code) => {
      this.exit = new Error(`it called process.exit(${code ?? ''})`);
      throw this.exit;
    };
  }

  async serve(): Promise<void> {
    const { executor, control, index } = this;
    for (let task = this.runLoadedKernels(); task !== NO_TASK; task = this.runLoadedKernels()) {
      const signature = executor.signature(task);
      control.setLoading(index, true);
      try {
        await this.kernels.load(signature);
      } catch (error) {
        executor.engine.fail(task, error);
      }
      control.setLoading(index, false);
      this.exit = undefined;
      if (signature.kernel) this.execute(task);
      else this.finish(task);
    }
    this.send({ wake: true });
  }

  queued(_task: Task, queue: number, stealable: boolean): void {
    this.sleep.announce(queue, stealable);
  }

  wakeHost(): void {
    if (this.control.ringHost() === HOST_AWAITING) this.send({ wake: true });
  }

  send(message: ToHost): void {
    this.assignment.port.postMessage(message);
  }

  /** Workers have no ports to each other, so the host passes it on. */
  sendParcel(parcel: Parcel): void {
    this.send({ parcel });
  }

  awaitParcels(): void {
    const { control } = this;
    if (control.stopping) throw new Error('the runtime closed before its value arrived');
    if (control.mail === this.mailSeen) {
      // A host that is blocked in `spawn` reads its messages only when it is woken.
      if (control.hostState === HOST_BLOCKED) control.ringHost();
      control.awaitMail(this.mailSeen);
    }
    this.readMail();
  }

  storage(id: number): Storage {
    // The host posts an array before it spawns the first task on it.
    if (!this.arrays.has(id)) this.openMail();
    return this.arrays.get(id) as Storage;
  }

  /** Runs tasks until it takes one whose kernel must be loaded, and returns that; NO_TASK means stop. */
  private runLoadedKernels(): Task {
    const { executor, control, index } = this;
    while (this.readMail()) {
      const task = this.next || executor.take(index) || this.idler.nextTask();
      this.next = NO_TASK;
      if (task === NO_TASK) break;
      control.setCurrent(index, task);
      if (!this.kernels.isReady(executor.signature(task)) && executor.engine.table.failure(task) === 0) return task;
      const tooClose = this.pacer.isTooClose(task);
      this.execute(task);
      if (tooClose) this.pacer.pause();
    }
    return NO_TASK;
  }

  private execute(task: Task): void {
    const { executor, index } = this;
    const { kernel } = executor.signature(task);
    if (executor.start(task, index) && kernel) executor.run(task, index, kernel);
    if (this.exit) {
      if (executor.engine.table.failure(task) === 0) executor.engine.fail(task, this.exit);
      this.exit = undefined;
    }
    this.finish(task);
  }

  private finish(task: Task): void {
    this.control.setCurrent(this.index, NO_TASK);
    if (++this.streak % LONGEST_STREAK === 0) this.executor.finish(task, this.index);
    else this.next = this.executor.finishAndKeep(task, this.index);
  }

  /** False if the worker must stop. */
  private readMail(): boolean {
    const { control } = this;
    if (control.mail === this.mailSeen) return true;
    const { mail } = control;
    if (control.stopping) return false;
    this.mailSeen = mail;
    this.openMail();
    return true;
  }

  private openMail(): void {
    if (this.applyMessages()) collectGarbage();
  }

  /** True if the host asked for a collection. */
  private applyMessages(): boolean {
    let collect = false;
    for (;;) {
      const message = receiveMessageOnPort(this.assignment.port)?.message as ToWorker | undefined;
      if (!message) return collect;
      if ('array' in message) {
        const { id, name, type, length, address, buffer, byteOffset } = message.array;
        const Type = elementTypeNamed(type) as ElementType;
        this.arrays.set(id, { id, name, Type, length, address, buffer, byteOffset, owner: this });
      } else if ('parcel' in message) {
        this.executor.engine.parcels.accept(message.parcel);
      } else if ('drop' in message) {
        this.arrays.delete(message.drop);
        this.executor.repeated.forget();
      } else {
        collect = true;
      }
    }
  }

  /** Node's own forwarding waits for an acknowledgement, which a thread that never yields would not see. */
  private forward(stream: 'stdout' | 'stderr'): void {
    process[stream]._writev = (chunks, done) => {
      for (const { chunk, encoding } of chunks) {
        this.send({ stream, chunk: new Uint8Array(typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk) });
      }
      done();
    };
  }
}

/**
 * Piscina's one task for this thread. It returns as soon as the loop is about to start, because a piscina task in
 * flight would keep the process alive for ever.
 */
export default async function start(assignment: Assignment): Promise<Started> {
  let pinProblem: string | undefined;
  if (assignment.cpu !== undefined) {
    const numa = await loadNuma();
    pinProblem = typeof numa === 'string' ? numa : numa.pin(assignment.cpu);
  }
  const worker = new Worker(assignment);
  setImmediate(() =>
    worker.serve().catch((error) =>
      process.nextTick(() => {
        throw error;
      }),
    ),
  );
  return { threadId, pinProblem };
}
