export interface TaskSpawnEvent {
  /** Tasks are numbered from 0 in the order of their spawning. */
  readonly id: number;
  readonly kernel: string;
  /** The task that spawned it, unless the program did. */
  readonly parent: number | undefined;
}

export interface TaskStartEvent {
  readonly id: number;
  readonly kernel: string;
  readonly worker: number;
  /** Microseconds since the runtime was created, or simulated cycles. */
  readonly time: number;
  readonly stolen: boolean;
}

export interface TaskEndEvent {
  readonly id: number;
  readonly kernel: string;
  readonly worker: number;
  readonly time: number;
  /** A skipped task depended on a failed one, and had no `taskStart`. */
  readonly status: 'done' | 'failed' | 'skipped';
}

/** Task events arrive in batches, shortly after the fact, and always before a `taskwait` for the task returns. */
export interface RuntimeEvents {
  taskSpawn: (event: TaskSpawnEvent) => void;
  taskStart: (event: TaskStartEvent) => void;
  /** The task's kernel has returned; its children may still be running. */
  taskEnd: (event: TaskEndEvent) => void;
  /** A `taskwait` is returning, and no task is left. */
  idle: () => void;
  /** The runtime has closed, or was aborted. */
  close: () => void;
}

export const EVENT_NAMES = ['taskSpawn', 'taskStart', 'taskEnd', 'idle', 'close'] as const;
