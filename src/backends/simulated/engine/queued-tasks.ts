interface QueuedTask {
  /** Where the accesses end that made the task ready and queued it. They begin where those of the task before end. */
  accessesEnd: number;
  queue: number;
  stealable: boolean;
  /** What it cost to choose its place, beyond the runtime's usual work. */
  cycles: number;
}

/** Beyond this many, entries are not kept for another use. */
const MOST_KEPT = 2 ** 9;

/** The tasks that the engine has queued during one call into it, in the first `count` places. */
export class QueuedTasks {
  readonly tasks: QueuedTask[] = [];
  count = 0;

  clear(): void {
    if (this.count > MOST_KEPT) this.tasks.length = MOST_KEPT;
    this.count = 0;
  }

  add(accessesEnd: number, queue: number, stealable: boolean, cycles: number): void {
    if (this.count === this.tasks.length) this.tasks.push({ accessesEnd, queue, stealable, cycles });
    const task = this.tasks[this.count++];
    task.accessesEnd = accessesEnd;
    task.queue = queue;
    task.stealable = stealable;
    task.cycles = cycles;
  }
}
