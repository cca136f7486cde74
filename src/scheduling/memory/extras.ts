import { type Heap, sizeClassOf, wordsIn } from './heap.js';
import { CANCELLABLE, type Task, type TaskTable } from './task-table.js';

// A task's extra block: its size class, its signal's token, and then its gates or its rounds.
const TOKEN = 1;
export const EXTRA_WORDS = 2;

/** A token is a word of the heap that stands for a signal: 0, and after the abort the number of that "failure". */
export type Token = number;
export const NO_TOKEN = 0;
const TOKEN_CLASS = 1;

/** What only some tasks have. A plain task pays for none of it. */
export class Extras {
  constructor(
    private readonly heap: Heap,
    private readonly table: TaskTable,
  ) {}

  static sizeClassFor(words: number): number {
    return sizeClassOf(EXTRA_WORDS + words);
  }

  /** Gives the task a block with room for `words` more, and returns the block's size. */
  add(task: Task, token: Token, words: number): number {
    const { heap, table } = this;
    const sizeClass = Extras.sizeClassFor(words);
    const block = heap.allocate(sizeClass, true);
    heap.words[block] = sizeClass;
    heap.words[block + TOKEN] = token;
    table.setExtra(task, block);
    if (token !== NO_TOKEN) table.setFlags(task, table.flags(task) | CANCELLABLE);
    return wordsIn(sizeClass);
  }

  token(task: Task): Token {
    return this.table.flags(task) & CANCELLABLE ? this.heap.words[this.table.extra(task) + TOKEN] : NO_TOKEN;
  }

  /** The number of the failure that stands for the abort of the task's signal, or 0. */
  cancellation(task: Task): number {
    const token = this.token(task);
    return token === NO_TOKEN ? 0 : Atomics.load(this.heap.words, token);
  }

  newToken(): Token {
    const token = this.heap.allocate(TOKEN_CLASS, false);
    this.heap.words[token] = 0;
    return token;
  }

  cancel(token: Token, number: number): void {
    Atomics.store(this.heap.words, token, number);
  }

  freeToken(token: Token): void {
    this.heap.release(token, TOKEN_CLASS);
  }
}
