import { grown } from '../../../support/grow.js';

// A task's fields.
const NUMBER = 0;
const FIRST_USE = 1;
const ROUNDS = 2;
const ARITHMETIC = 3;
/** The queue that it was given, and whether it has to stay there. */
const QUEUE = 4;
const IS_HINTED = 5;
/** Whether a `taskwait` for all tasks came just before it. */
const FOLLOWS_WAIT = 6;
const TASK_FIELDS = 7;

// The fields of a use of one run of addresses.
const FROM = 0;
const TO = 1;
/** How often each byte crosses the machine. */
const TRIPS = 2;
const FLAGS = 3;
const USE_FIELDS = 4;

export const WRITES = 1;
/** It belongs to the task's heaviest region. */
export const ANCHORS = 2;
/** Its task is the first to write some data. */
export const TOUCHES_FIRST = 4;

export interface LoggedTask {
  readonly number: number;
  readonly rounds: number;
  /** As the bytes that would take as long to move. */
  readonly arithmetic: number;
  readonly queue: number;
  readonly isHinted: boolean;
  readonly followsWait: boolean;
}

/** The tasks that the planner has seen lately, and the addresses that each uses. */
export class TaskLog {
  count = 0;
  uses = 0;
  private tasks = new Float64Array(64 * TASK_FIELDS);
  private runs = new Float64Array(256 * USE_FIELDS);

  clear(): void {
    this.count = 0;
    this.uses = 0;
  }

  /** Its uses follow. */
  addTask({ number, rounds, arithmetic, queue, isHinted, followsWait }: LoggedTask): void {
    if ((this.count + 1) * TASK_FIELDS > this.tasks.length) this.tasks = grown(this.tasks);
    const { tasks } = this;
    const at = this.count++ * TASK_FIELDS;
    tasks[at + NUMBER] = number;
    tasks[at + FIRST_USE] = this.uses;
    tasks[at + ROUNDS] = rounds;
    tasks[at + ARITHMETIC] = arithmetic;
    tasks[at + QUEUE] = queue;
    tasks[at + IS_HINTED] = +isHinted;
    tasks[at + FOLLOWS_WAIT] = +followsWait;
  }

  addUse(from: number, to: number, trips: number, flags: number): void {
    if ((this.uses + 1) * USE_FIELDS > this.runs.length) this.runs = grown(this.runs);
    const at = this.uses++ * USE_FIELDS;
    this.runs[at + FROM] = from;
    this.runs[at + TO] = to;
    this.runs[at + TRIPS] = trips;
    this.runs[at + FLAGS] = flags;
  }

  /** The task stands for so many more runs. */
  repeat(task: number, rounds: number): void {
    this.tasks[task * TASK_FIELDS + ROUNDS] += rounds;
  }

  number(task: number): number {
    return this.tasks[task * TASK_FIELDS + NUMBER];
  }

  /** Also for the task after the last. */
  firstUse(task: number): number {
    return task < this.count ? this.tasks[task * TASK_FIELDS + FIRST_USE] | 0 : this.uses;
  }

  rounds(task: number): number {
    return this.tasks[task * TASK_FIELDS + ROUNDS];
  }

  arithmetic(task: number): number {
    return this.tasks[task * TASK_FIELDS + ARITHMETIC];
  }

  queue(task: number): number {
    return this.tasks[task * TASK_FIELDS + QUEUE] | 0;
  }

  isHinted(task: number): boolean {
    return this.tasks[task * TASK_FIELDS + IS_HINTED] !== 0;
  }

  followsWait(task: number): boolean {
    return this.tasks[task * TASK_FIELDS + FOLLOWS_WAIT] !== 0;
  }

  from(use: number): number {
    return this.runs[use * USE_FIELDS + FROM];
  }

  to(use: number): number {
    return this.runs[use * USE_FIELDS + TO];
  }

  trips(use: number): number {
    return this.runs[use * USE_FIELDS + TRIPS];
  }

  flags(use: number): number {
    return this.runs[use * USE_FIELDS + FLAGS] | 0;
  }
}
