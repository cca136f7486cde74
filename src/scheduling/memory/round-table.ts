import { EXTRA_WORDS } from './extras.js';
import type { Heap } from './heap.js';
import { REPEATS, type Task, type TaskTable } from './task-table.js';

// In the extra block of a task that repeats.
/** Rounds after the present one. */
const LEFT = EXTRA_WORDS;
/** What the descriptor's counts are at the start of each later round. */
const PENDING = LEFT + 1;
const COMBINING = LEFT + 2;
const ID_STEP = LEFT + 3;
/** Whether a failure stops its later rounds too. If not, the next word gathers the failures of the rounds so far. */
const FAILS_FOR_GOOD = LEFT + 4;
const PAST_FAILURE = LEFT + 5;
/** Tells it from every other task that repeats. */
const SERIAL = LEFT + 6;
const THIS_ROUND = LEFT + 7;
const BOTH_ROUNDS = LEFT + 8;
/** Its successors in the same round and then in the next, as edge cells name them. */
const SUCCESSORS = LEFT + 9;

export interface Rounds {
  readonly count: number;
  readonly pending: number;
  readonly combining: number;
  readonly idStep: number;
  readonly failsForGood: boolean;
  readonly serial: number;
  readonly thisRound: readonly number[];
  readonly nextRound: readonly number[];
}

/** What lets a replayed task start itself again, without the program's thread. */
export class RoundTable {
  private readonly words: Int32Array;

  constructor(
    heap: Heap,
    private readonly table: TaskTable,
  ) {
    this.words = heap.words;
  }

  static wordsFor(successors: number): number {
    return SUCCESSORS - EXTRA_WORDS + successors;
  }

  write(task: Task, rounds: Rounds): void {
    const { words, table } = this;
    const at = table.extra(task);
    const { thisRound, nextRound } = rounds;
    table.setFlags(task, table.flags(task) | REPEATS);
    words[at + LEFT] = rounds.count - 1;
    words[at + PENDING] = rounds.pending;
    words[at + COMBINING] = rounds.combining;
    words[at + ID_STEP] = rounds.idStep;
    words[at + FAILS_FOR_GOOD] = Number(rounds.failsForGood);
    words[at + PAST_FAILURE] = 0;
    words[at + SERIAL] = rounds.serial;
    words[at + THIS_ROUND] = thisRound.length;
    words[at + BOTH_ROUNDS] = thisRound.length + nextRound.length;
    words.set(thisRound, at + SUCCESSORS);
    words.set(nextRound, at + SUCCESSORS + thisRound.length);
  }

  /** 0 for any task that does not repeat. */
  left(task: Task): number {
    return this.table.flags(task) & REPEATS ? this.words[this.table.extra(task) + LEFT] : 0;
  }

  /** Begins the next round. True if the task then waits for no other. */
  renew(task: Task): boolean {
    const { words, table } = this;
    const at = table.extra(task);
    words[at + LEFT]--;
    table.renew(task, words[at + ID_STEP], words[at + PENDING], words[at + COMBINING]);
    return words[at + PENDING] === 0;
  }

  serial(task: Task): number {
    return this.words[this.table.extra(task) + SERIAL];
  }

  failsForGood(task: Task): boolean {
    return this.words[this.table.extra(task) + FAILS_FOR_GOOD] !== 0;
  }

  /** What has kept one round from running holds for all the rest. */
  failForGood(task: Task): void {
    this.words[this.table.extra(task) + FAILS_FOR_GOOD] = 1;
  }

  pastFailure(task: Task): number {
    return this.words[this.table.extra(task) + PAST_FAILURE];
  }

  setPastFailure(task: Task, mark: number): void {
    this.words[this.table.extra(task) + PAST_FAILURE] = mark;
  }

  firstSuccessor(task: Task): number {
    return this.table.extra(task) + SUCCESSORS;
  }

  endOfSuccessors(task: Task, isLastRound: boolean): number {
    const at = this.table.extra(task);
    return at + SUCCESSORS + this.words[at + (isLastRound ? THIS_ROUND : BOTH_ROUNDS)];
  }

  successorAt(place: number): number {
    return this.words[place];
  }
}
