import type { Dependences } from '../../graph/dependences.js';
import type { Storage } from '../../tasks/region.js';
import type { Courier } from '../arguments/parcels.js';
import type { ArgumentWriter } from '../arguments/writer.js';
import type { Heap } from '../memory/heap.js';
import type { ReadyQueues } from '../memory/ready-queues.js';
import type { Task, TaskTable } from '../memory/task-table.js';
import type { Failure } from './failure.js';

/** What an engine has to tell the host. It is plain data, so that it can cross threads. */
export type Note =
  | { readonly failure: Failure }
  | { readonly journal: SharedArrayBuffer }
  /** Of a submitted task, by its id: what its kernel returned, and the mark that it and its children ended with. */
  | { readonly returned: number; readonly value: unknown }
  | { readonly ended: number; readonly mark: number };

/** The regions of a task that is being spawned, and the parameter of each, in the first `count` places. */
export type TaskArguments = Pick<ArgumentWriter, 'regions' | 'parameters' | 'count'>;

/** Builds the engine's structures, for a driver that wants to see what is read and written in them. */
export interface Structures {
  table(heap: Heap): TaskTable;
  queues(heap: Heap, table: TaskTable, count: number): ReadyQueues;
  dependences(): Dependences;
}

/** What the engine needs from the thread, or the simulator, that it runs in. */
export interface Driver extends Courier {
  readonly structures?: Structures;
  /** If true, the program's tasks keep one extra pending count, which the driver drops with `table.satisfy`. */
  readonly holdsTasks?: boolean;
  /** If true, each view is marked as one task's own, so a replayed task needs new ones in each round. */
  readonly marksViews?: boolean;
  /**
   * The task has joined a queue: wake one of that queue's workers, or if it is `stealable` one of `policy.thieves`.
   * On threads the task may already have been taken.
   */
  queued(task: Task, queue: number, stealable: boolean): void;
  /** A task that the host waits for has ended. */
  wakeHost(): void;
  /** The worker's time for events and the timeline, in the back end's `timeUnit`. */
  now(worker: number): number;
  /** The node for a task that is being spawned, if the driver places tasks itself. `hint` is the program's wish. */
  chooseNode?(task: TaskArguments, hint: number | undefined): number | undefined;
  /** A task has been spawned, by the program or by the kernel of `parent`. It is not linked or queued yet. */
  spawned?(task: Task, parent: Task, edges: number, argumentWords: number): void;
}

/** The engine's link to the host's side of the runtime. */
export interface HostLink {
  storage(id: number): Storage;
  send(note: Note): void;
}
