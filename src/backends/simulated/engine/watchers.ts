import type { TaskRegion } from '../../../scheduling/arguments/reader.js';
import type { Engine } from '../../../scheduling/engine/engine.js';
import { NO_TASK, type Task } from '../../../scheduling/memory/task-table.js';
import type { Storage } from '../../../tasks/region.js';
import type {
  AccessListener,
  ProgramObserver,
  WatchedArray,
  WatchedRegion,
  WatchedTask,
} from '../../../traces/events/program.js';

/** Tells the program's observers what happens, in their own terms, and keeps the report's notes. */
export class Watchers {
  readonly notes = new Set<string>();
  private readonly observers: ProgramObserver[] = [];
  private readonly arrays = new WeakMap<Storage, WatchedArray>();

  add(observer: ProgramObserver): void {
    this.observers.push(observer);
  }

  note(text: string): void {
    this.notes.add(text);
  }

  arrayCreated(storage: Storage): void {
    const { name, address, length, Type } = storage;
    const array = { name, address, bytes: length * Type.BYTES_PER_ELEMENT, elementSize: Type.BYTES_PER_ELEMENT };
    this.arrays.set(storage, array);
    for (const observer of this.observers) observer.arrayCreated?.(array);
  }

  /** Undefined if nobody is watching. */
  taskStarted(engine: Engine, task: Task, regions: readonly TaskRegion[], core: number): WatchedTask | undefined {
    if (this.observers.length === 0) return undefined;
    const { table } = engine;
    const { name: kernel, parameters } = engine.kernels.get(table.kernel(task));
    const parent = table.parent(task);
    let firstOfArgument = 0;
    const watchedRegions = regions.map((region, index) => {
      if (regions[firstOfArgument].name !== region.name) firstOfArgument = index;
      const isList = parameters.some(({ name, isList }) => isList && name === region.name);
      return this.describe(region, isList ? `${region.name}[${index - firstOfArgument}]` : region.name);
    });
    const watched = {
      id: table.id(task),
      kernel,
      regions: watchedRegions,
      parent: parent === NO_TASK ? undefined : table.id(parent),
    };
    for (const observer of this.observers) observer.taskStarted?.(watched, core);
    return watched;
  }

  /** Undefined if nobody wants to hear of each access while the kernel runs. */
  listenTo(region: WatchedRegion): AccessListener | undefined {
    return this.observers.find((observer) => observer.listenTo)?.listenTo?.(region);
  }

  taskEnded(task: WatchedTask, core: number): void {
    for (const observer of this.observers) observer.taskEnded?.(task, core);
  }

  taskwait(whole: boolean): void {
    for (const observer of this.observers) observer.taskwait?.(whole);
  }

  private describe(region: TaskRegion, argument: string): WatchedRegion {
    const { mode, isWeak, storage, rows, cols, stride, elementSize, copy } = region;
    // A child may be given its parent's private copy or scratch storage, which lies in no array of the program's.
    const array = this.arrays.get(storage) ?? {
      name: storage.name,
      address: storage.address,
      bytes: storage.length * elementSize,
      elementSize,
      isReused: true,
    };
    const { address } = copy ?? region;
    const shape = { rows, rowBytes: cols * elementSize, strideBytes: stride * elementSize };
    return { argument, mode, isWeak, array, address, declaredAt: region.address, ...shape };
  }
}
