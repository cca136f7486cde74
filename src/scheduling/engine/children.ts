import { UsageError } from '../../support/errors.js';
import { checkWhole, show } from '../../support/options.js';
import { asElementType, type ElementType, makeView, type TypedArray } from '../../tasks/elements.js';
import type { AnyKernel, SpawnOptions, TaskContext } from '../../tasks/kernel.js';
import { type BlockShape, blockOf, type Region } from '../../tasks/region.js';
import { OwnRegions } from '../arguments/own-regions.js';
import { NO_TOKEN } from '../memory/extras.js';
import { HAS_GATES, NO_TASK, type Task } from '../memory/task-table.js';
import type { Engine } from './engine.js';
import { Spawner } from './spawner.js';

const LEAST_SWEEP_WORDS = 1 << 14;
/** However much it holds, a thread looks again after this many words more, or large scratch blocks would pile up. */
const MOST_SWEEP_GAP = 1 << 22;

/** The `task` that a kernel is given. One object serves all the tasks that a thread runs. */
export class RunningTask implements TaskContext {
  worker = 0;
  node = 0;
  #task: Task = NO_TASK;
  /** What the kernel's views show; read when the first child needs them. */
  #regions: OwnRegions | undefined;
  #first: Task = NO_TASK;
  #last: Task = NO_TASK;
  #count = 0;
  /** Whether the spawner is set up for this task's children. */
  #hasFamily = false;
  #spawner: Spawner | undefined;
  #sweepAt = LEAST_SWEEP_WORDS;
  readonly #engine: Engine;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** A kernel that learns of the abort may leave its work undone, so its dependents must not run. */
  get cancelled(): boolean {
    return this.#engine.cancel(this.#running('cancelled'));
  }

  /** @internal */
  enter(task: Task, worker: number): void {
    this.#task = task;
    this.worker = worker;
    this.node = this.#engine.settings.workerNodes[worker];
  }

  /** @internal Hands the children to the task, whose `finish` will release them. */
  leave(): void {
    if (this.#hasFamily) this.#closeFamily();
    this.#regions = undefined;
    this.#task = NO_TASK;
  }

  // Arrow functions, so that a kernel can take them apart: `run(args, { spawn })`.
  readonly spawn = (kernel: unknown, args: unknown, options?: SpawnOptions): void => {
    const engine = this.#engine;
    const parent = this.#running('spawn');
    if (options?.signal !== undefined)
      throw new UsageError("task.spawn: a child has its parent's signal, and takes none of its own");
    const spawner = this.#sweptSpawner();
    if (!this.#hasFamily && engine.table.flags(parent) & HAS_GATES) spawner.openGates(parent);
    this.#hasFamily = true;
    const token = engine.extras.token(parent);
    const special = token === NO_TOKEN ? undefined : { token };
    const child = spawner.spawn(engine.signatureOf(kernel as AnyKernel), args, options, parent, this.worker, special);
    if (this.#count++ === 0) this.#first = child;
    else engine.table.setLink(this.#last, child);
    this.#last = child;
  };

  readonly block = <T extends TypedArray>(view: unknown, shape: BlockShape): Region<T> => {
    this.#running('block');
    const whole = this.#own().locate(view)[0];
    if (!whole) throw new UsageError(`task.block: expected one of the kernel's own views; got ${show(view)}`);
    return blockOf(whole.storage, shape, whole.start, whole.length);
  };

  readonly scratch = <E extends ElementType>(given: E, length: number): E['prototype'] => {
    const { scratch, reader, heap } = this.#engine;
    const task = this.#running('scratch');
    const Type = asElementType(given);
    if (!Type)
      throw new UsageError(`task.scratch: expected a typed array type such as Float64Array; got ${show(given)}`);
    checkWhole('task.scratch: length', length, 0);
    const bytes = length * Type.BYTES_PER_ELEMENT;
    const { inFlight } = this.#sweptSpawner(bytes / 4);
    const block = scratch.allocate(task, bytes);
    inFlight.addOrphan(block);
    const byteOffset = scratch.byteOffset(block);
    this.#own().addScratch(reader.heapAs(Type), byteOffset / Type.BYTES_PER_ELEMENT, length);
    return makeView(Type, heap.buffer, byteOffset, length);
  };

  #running(method: string): Task {
    if (this.#task === NO_TASK) throw new UsageError(`task.${method} works only while the kernel runs`);
    return this.#task;
  }

  #own(): OwnRegions {
    const { reader, kernels, table } = this.#engine;
    this.#regions ??= new OwnRegions(reader.regions(this.#task, kernels.get(table.kernel(this.#task))));
    return this.#regions;
  }

  /** Takes back the memory of what has ended, whenever that held by this thread has doubled. */
  #sweptSpawner(wordsWanted = 0): Spawner {
    this.#spawner ??= new Spawner(this.#engine, {
      resolve: (given, parameter) => this.#own().resolve(given, parameter),
    });
    const { inFlight } = this.#spawner;
    if (inFlight.words + wordsWanted >= this.#sweepAt) {
      inFlight.sweepOrphans();
      this.#sweepAt = LEAST_SWEEP_WORDS + Math.min(2 * inFlight.words, inFlight.words + MOST_SWEEP_GAP);
    }
    return this.#spawner;
  }

  #closeFamily(): void {
    const { table } = this.#engine;
    if (this.#count > 0) {
      table.setLink(this.#last, NO_TASK);
      table.setBranch(this.#task, this.#first);
      table.setFamily(this.#task, this.#count);
    }
    this.#count = 0;
    this.#hasFamily = false;
    this.#spawner?.inFlight.orphanAll();
    this.#spawner?.forget();
  }
}
