import type { Machine } from '../machine/machine.js';
import { UsageError } from '../support/errors.js';
import type { StreamMetrics } from './compression/stream-metrics.js';
import { BARRIER, type EventBatch, INVALIDATE, LOCK, MARK, REGISTER, WRITE } from './events/batch.js';
import type { ProgramObserver, WatchedArray, WatchedTask } from './events/program.js';
import type { Mark } from './recorded/records.js';

export interface TraceWatcher extends ProgramObserver {
  /** A core has taken, or released, a lock. */
  locked?(core: number, taken: boolean): void;
}

/** Feeds a trace's events to a machine, in the trace's order. */
export class Player {
  /** Loads and stores as the trace gives them, before they are split at lines. */
  accesses = 0;
  tasks = 0;
  registrations = 0;
  private readonly arrays: WatchedArray[] = [];
  /** By thread. */
  private readonly running: (WatchedTask | undefined)[] = [];

  /** `coreOf` gives the machine's core for each of the trace's, which we call threads here. */
  constructor(
    private readonly machine: Machine,
    private readonly coreOf: Int32Array,
    private readonly watchers: readonly TraceWatcher[],
    private readonly streams: StreamMetrics | undefined,
  ) {}

  play(batch: EventBatch, marks: readonly Mark[]): void {
    const { machine, coreOf, streams } = this;
    const { ordered } = machine.port;
    const { observed } = machine;
    const { length, kinds, cores: threads, addresses, sizes, refs } = batch;
    const isPlain = !observed && streams === undefined;
    let others = 0;
    if (isPlain) ordered.load(batch, coreOf);
    for (let i = 0; i < length; i++) {
      if (isPlain) i = ordered.serve(i);
      if (i === length) break;
      const thread = threads[i];
      const core = coreOf[thread];
      const kind = kinds[i];
      ordered.catchUp(core);
      if (kind > WRITE) {
        this.other(kind, thread, addresses[i], sizes[i], marks);
        others++;
        continue;
      }
      if (observed) {
        machine.site = refs[i];
        machine.task = this.running[thread]?.id ?? -1;
      }
      machine.port.access(core, addresses[i], sizes[i], kind === WRITE);
      streams?.add(thread, refs[i], addresses[i]);
    }
    this.accesses += length - others;
  }

  private other(kind: number, thread: number, address: number, size: number, marks: readonly Mark[]): void {
    const core = this.coreOf[thread];
    if (kind === REGISTER) {
      this.registrations++;
      this.machine.raccdRegister(core, address, size);
    } else if (kind === INVALIDATE) this.machine.raccdInvalidate(core);
    else if (kind === BARRIER) this.wait(true);
    else if (kind === MARK) this.mark(known(marks[address]), thread, core);
    else for (const watcher of this.watchers) watcher.locked?.(core, kind === LOCK);
  }

  private mark(mark: Mark, thread: number, core: number): void {
    if (mark.type === 'taskwait') this.wait(mark.whole);
    else if (mark.type === 'array') {
      this.arrays.push(mark.array);
      this.machine.addArray(mark.array.name, mark.array.address, mark.array.bytes);
      for (const watcher of this.watchers) watcher.arrayCreated?.(mark.array);
    } else if (mark.type === 'start') {
      const regions = mark.regions.map((region) => ({ ...region, array: known(this.arrays[region.array]) }));
      const task = { id: mark.id, kernel: mark.kernel, parent: mark.parent, regions };
      this.tasks++;
      this.running[thread] = task;
      this.machine.nameKernel(core, task.kernel);
      for (const watcher of this.watchers) watcher.taskStarted?.(task, core);
    } else {
      const task = known(this.running[thread]);
      this.running[thread] = undefined;
      this.machine.drain(core);
      for (const watcher of this.watchers) watcher.taskEnded?.(task, core);
    }
  }

  private wait(whole: boolean): void {
    const { machine } = this;
    if (whole) {
      for (let core = 0; core < machine.clocks.length; core++) machine.drain(core);
      machine.clocks.fill(Math.max(...machine.clocks));
    }
    for (const watcher of this.watchers) watcher.taskwait?.(whole);
  }
}

function known<Item>(item: Item | undefined): Item {
  if (item === undefined)
    throw new UsageError('the trace names a task or an array that it never declared; record it again');
  return item;
}
