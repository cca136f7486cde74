import { REPEATS, type Task, type TaskTable, UNFINISHED } from '../memory/task-table.js';
import { PARCEL_ID } from './layout.js';

/** A value that cannot be written into a descriptor, and so travels between threads as a message. */
export interface Parcel {
  readonly task: Task;
  /** The task's id, which tells it from later ones that reuse its descriptor. */
  readonly id: number;
  /** The value's slot in the descriptor. */
  readonly slot: number;
  readonly value: unknown;
}

/** Carries parcels between the threads of a back end that has several. */
export interface Courier {
  /** Has the parcel reach `Parcels.accept` in every other thread. */
  sendParcel?(parcel: Parcel): void;
  /** Waits a while for parcels that are on their way, and accepts those that have come. */
  awaitParcels?(): void;
}

/** While no more than this many are kept, each arrival clears out the old ones, which may hold much shared memory. */
const FEW = 32;

/** One thread's parcels. Any worker may take any task, so every thread keeps each parcel until its task has ended. */
export class Parcels {
  private readonly kept = new Map<string, Parcel>();
  private sweepAt = 0;

  constructor(
    private readonly words: Int32Array,
    private readonly table: TaskTable,
    private readonly courier: Courier,
  ) {}

  /** For a task that this thread is spawning. Returns the id that `open` needs. */
  post(task: Task, slot: number, value: unknown): number {
    const parcel = { task, id: this.table.id(task), slot, value };
    this.accept(parcel);
    this.courier.sendParcel?.(parcel);
    return parcel.id;
  }

  accept(parcel: Parcel): void {
    if (this.kept.size >= this.sweepAt) this.sweep();
    this.kept.set(`${parcel.id} ${parcel.slot}`, parcel);
  }

  /** A fresh copy each time, since a kernel's `cost` and its `run` may both change theirs. */
  open(id: number, slot: number): unknown {
    for (;;) {
      const parcel = this.kept.get(`${id} ${slot}`);
      if (parcel) return structuredClone(parcel.value);
      if (!this.courier.awaitParcels) throw new Error(`no value was posted for slot ${slot}`);
      this.courier.awaitParcels();
    }
  }

  /** Drops the parcels of tasks that have ended, and returns the others. */
  sweep(): Iterable<Parcel> {
    const { kept } = this;
    for (const [key, parcel] of kept) if (!this.isWanted(parcel)) kept.delete(key);
    this.sweepAt = kept.size > FEW ? 2 * kept.size : 0;
    return kept.values();
  }

  private isWanted({ task, id, slot }: Parcel): boolean {
    const { table } = this;
    // A replayed task has a new id in each round, but its slot keeps the first.
    const present = table.flags(task) & REPEATS ? this.words[slot + PARCEL_ID] >>> 0 : table.id(task);
    return present === id && table.outcome(task) === UNFINISHED;
  }
}
