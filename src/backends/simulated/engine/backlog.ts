import { NO_TASK, type Task } from '../../../scheduling/memory/task-table.js';
import type { Chore, Plan } from '../../../scheduling/policy/planning/plan.js';
import { QueuedTasks } from './queued-tasks.js';

const NO_CHILDREN: readonly Task[] = [];

/** What the engine has reported, and no simulated worker has taken on yet. */
export class Backlog {
  queued = new QueuedTasks();
  /** The program's tasks from `nextUnborn` on have been spawned, but not yet created in simulated time. */
  private unborn: (Task | Chore)[] = [];
  private nextUnborn = 0;
  /** How many tasks the program has spawned since the last plan. */
  private unplanned = 0;
  private readonly children: Task[] = [];

  get hasUnborn(): boolean {
    return this.nextUnborn < this.unborn.length;
  }

  spawned(task: Task, parent: Task): void {
    (parent === NO_TASK ? this.unborn : this.children).push(task);
    if (parent === NO_TASK) this.unplanned++;
  }

  /** The planner's work comes before and after the creation of the tasks that it is about. */
  planned({ before, after }: Plan): void {
    const { unborn } = this;
    unborn.splice(Math.max(this.nextUnborn, unborn.length - this.unplanned), 0, before);
    if (after.steps > 0) unborn.push(after);
    this.unplanned = 0;
  }

  takeUnborn(): Task | Chore {
    const next = this.unborn[this.nextUnborn++];
    if (2 * this.nextUnborn >= this.unborn.length) {
      this.unborn = this.unborn.slice(this.nextUnborn);
      this.nextUnborn = 0;
    }
    return next;
  }

  /** Those of the kernel that has just run. */
  takeChildren(): readonly Task[] {
    return this.children.length === 0 ? NO_CHILDREN : this.children.splice(0);
  }

  /** In exchange for a list that the caller is done with. */
  takeQueued(spare: QueuedTasks): QueuedTasks {
    const { queued } = this;
    spare.clear();
    this.queued = spare;
    return queued;
  }
}
