import { UsageError } from '../../support/errors.js';
import { show } from '../../support/options.js';
import { elementTypeOf, type TypedArray } from '../../tasks/elements.js';
import type { AnyKernel, SpawnOptions, TaskContext } from '../../tasks/kernel.js';
import { type BlockShape, blockOf, Region } from '../../tasks/region.js';
import type { TaskRegion } from '../arguments/reader.js';
import type { Parameter } from '../memory/kernel-table.js';
import { NO_TASK, type Task } from '../memory/task-table.js';
import type { Engine } from './engine.js';
import { Spawner } from './spawner.js';

const LEAST_SWEEP = 256;

/** The `task` that a kernel is given. One object serves all the tasks that a thread runs. */
export class RunningTask implements TaskContext {
  worker = 0;
  node = 0;
  #task: Task = NO_TASK;
  #unwrap: ((view: unknown) => unknown) | undefined;
  /** What the kernel's views show; read when the first child needs them. */
  #regions: TaskRegion[] | undefined;
  #first: Task = NO_TASK;
  #last: Task = NO_TASK;
  #count = 0;
  #spawner: Spawner | undefined;
  #sweepAt = LEAST_SWEEP;
  readonly #engine: Engine;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** @internal */
  enter(task: Task, worker: number, unwrap: ((view: unknown) => unknown) | undefined): void {
    this.#task = task;
    this.#unwrap = unwrap;
    this.worker = worker;
    this.node = this.#engine.settings.workerNodes[worker];
  }

  /** @internal Hands the children to the task, whose `finish` will release them. */
  leave(): void {
    if (this.#count > 0) {
      const { table } = this.#engine;
      table.setLink(this.#last, NO_TASK);
      table.setBranch(this.#task, this.#first);
      table.setFamily(this.#task, this.#count);
      this.#count = 0;
      this.#spawner?.forget();
    }
    this.#regions = undefined;
    this.#task = NO_TASK;
  }

  // Arrow functions, so that a kernel can take them apart: `run(args, { spawn })`.
  readonly spawn = (kernel: unknown, args: unknown, options?: SpawnOptions): void => {
    const engine = this.#engine;
    const parent = this.#running('spawn');
    this.#spawner ??= new Spawner(engine, { resolve: (given, parameter) => this.#resolve(given, parameter) });
    const { inFlight } = this.#spawner;
    if (inFlight.words >= this.#sweepAt * 64) {
      // Children depend only on their siblings, none of which has started: no past failure matters.
      inFlight.sweep(Infinity);
      this.#sweepAt = LEAST_SWEEP + inFlight.words / 32;
    }
    const child = this.#spawner.spawn(engine.signatureOf(kernel as AnyKernel), args, options, parent, this.worker);
    if (this.#count++ === 0) this.#first = child;
    else engine.table.setLink(this.#last, child);
    this.#last = child;
  };

  readonly block = <T extends TypedArray>(view: unknown, shape: BlockShape): Region<T> => {
    this.#running('block');
    const whole = this.#locate(view)[0];
    if (!whole) throw new UsageError(`task.block: expected one of the kernel's own views; got ${show(view)}`);
    return blockOf(whole.storage, shape, whole.start, whole.length);
  };

  #running(method: string): Task {
    if (this.#task === NO_TASK) throw new UsageError(`task.${method} works only while the kernel runs`);
    return this.#task;
  }

  #own(): TaskRegion[] {
    const { reader, kernels, table } = this.#engine;
    this.#regions ??= reader
      .regions(this.#task, kernels.get(table.kernel(this.#task)))
      .map((region) => region.copy ?? region);
    return this.#regions;
  }

  /** The regions that a view may stand for. A block's whole view stands for the block. */
  #locate(given: unknown): Region[] {
    const view = (this.#unwrap ? this.#unwrap(given) : given) as TypedArray;
    const Type = elementTypeOf(view);
    const found: Region[] = [];
    if (!Type) return found;
    const { buffer, byteOffset, length } = view;
    for (const own of this.#own()) {
      const { storage } = own;
      if (storage.buffer !== buffer || storage.Type !== Type) continue;
      const start = (byteOffset - storage.byteOffset) / own.elementSize;
      if (start < own.start || start + length > own.start + own.length) continue;
      if (length === own.length) found.push(new Region(storage, start, own.rows, own.cols, own.stride, undefined));
      else found.push(new Region(storage, start, 1, length, 0, undefined));
    }
    return found;
  }

  #resolve(given: unknown, { mode }: Parameter): Region | string {
    const candidates = given instanceof Region ? [given] : this.#locate(given);
    if (candidates.length === 0) return `a child takes its parent's views, or subarrays of them; got ${show(given)}`;
    let fault = "it reaches outside the parent's regions; for part of a block, use task.block or a subarray of one row";
    for (const region of candidates) {
      if (region.fault) return region.fault;
      for (const own of this.#own()) {
        if (!contains(own, region)) continue;
        if (mode === 'in' || own.mode !== 'in') return region;
        fault = `it is declared ${mode}, but the parent may only read its argument "${own.name}"`;
      }
    }
    return fault;
  }
}

function contains(outer: TaskRegion, { storage, start, rows, cols, stride, length }: Region): boolean {
  if (storage.id !== outer.storage.id) return false;
  if (cols === 0) return true;
  const offset = start - outer.start;
  if (offset < 0 || offset + length > outer.length) return false;
  if (outer.rows === 1) return true;
  for (let row = 0; row < rows; row++) if (((offset + row * stride) % outer.stride) + cols > outer.cols) return false;
  return true;
}
