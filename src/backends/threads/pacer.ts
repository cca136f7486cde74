import type { Engine } from '../../scheduling/engine/engine.js';
import { COUNTERS } from '../../scheduling/memory/status.js';
import type { Task } from '../../scheduling/memory/task-table.js';
import { type Control, HOST_BUSY } from './control.js';

const TASKS_BETWEEN_CHECKS = 32;
/** In tasks. */
const SAFE_DISTANCE = 512;
/** In milliseconds: the longest that those tasks may have taken to count as tiny, and the time to hold back. */
const TINY = 0.05;
const PAUSE = 0.15;

/**
 * Keeps a worker off the program's heels. One that runs tiny tasks as soon as they are spawned takes every cache line
 * from the spawning thread while that still needs it, and both slow to a crawl. It has time to spare, so it holds back.
 */
export class Pacer {
  private countdown = TASKS_BETWEEN_CHECKS;
  private checkedAt = 0;
  private spawned = 0;

  constructor(
    private readonly engine: Engine,
    private readonly control: Control,
  ) {}

  /** Call for each task that the worker has taken. True if it should `pause` once that task has ended. */
  isTooClose(task: Task): boolean {
    return --this.countdown === 0 && this.check(task);
  }

  pause(): void {
    const { control } = this;
    if (control.isCrowded) control.nap();
    else control.spinWhileHostBusy(PAUSE);
    this.checkedAt = performance.now();
  }

  private check(task: Task): boolean {
    this.countdown = TASKS_BETWEEN_CHECKS;
    const before = this.checkedAt;
    this.checkedAt = performance.now();
    if (this.checkedAt - before > TINY || this.control.hostState !== HOST_BUSY) return false;
    const { status, table } = this.engine;
    const spawned = status.hostCount(COUNTERS.tasks);
    const spawning = spawned !== this.spawned;
    this.spawned = spawned;
    return spawning && ((status.nextTaskId - table.id(task)) | 0) < SAFE_DISTANCE;
  }
}
