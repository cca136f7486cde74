import { LINE } from '../../scheduling/memory/heap.js';
import type { Task } from '../../scheduling/memory/task-table.js';

// The first line changes rarely, and every worker reads it between tasks.
const STOPPING = 0;
const MAIL = 1;
const HOST_STATE = LINE;
const HOST_BELL = LINE + 1;
/** How many workers nap or sleep, and the word that nappers wait on. */
const RESTING = 2 * LINE;
const PILLOW = 2 * LINE + 1;
const WORKERS = 3 * LINE;

// Each worker's line.
const CURRENT = 0;
const LOADING = 1;

/** Milliseconds. */
const NAP = 0.2;

/** The program is running, is blocked in `spawn`, or awaits a `taskwait`. */
export const HOST_BUSY = 0;
export const HOST_BLOCKED = 1;
export const HOST_AWAITING = 2;

/** The shared words through which the host and its workers watch each other. */
export class Control {
  private readonly words: Int32Array;

  static allocate(workers: number): SharedArrayBuffer {
    return new SharedArrayBuffer(4 * (WORKERS + workers * LINE));
  }

  /** `spareCpus`: how many threads can run at once, less the workers. */
  constructor(
    buffer: SharedArrayBuffer,
    private readonly spareCpus: number,
  ) {
    this.words = new Int32Array(buffer);
  }

  get stopping(): boolean {
    return this.words[STOPPING] !== 0;
  }

  /** For native loops, which read its first element. */
  get stopFlag(): Int32Array {
    return this.words.subarray(STOPPING, STOPPING + 1);
  }

  /** Changes whenever the workers should read their mail, or stop. */
  get mail(): number {
    return this.words[MAIL];
  }

  stop(): void {
    Atomics.store(this.words, STOPPING, 1);
    this.announceMail();
  }

  announceMail(): void {
    Atomics.add(this.words, MAIL, 1);
    Atomics.notify(this.words, MAIL);
  }

  /** Blocks until `mail` is no longer `seen`. */
  awaitMail(seen: number): void {
    Atomics.wait(this.words, MAIL, seen);
  }

  get hostState(): number {
    return this.words[HOST_STATE];
  }

  set hostState(state: number) {
    Atomics.store(this.words, HOST_STATE, state);
    // The host's CPU has come free.
    if (state !== HOST_BUSY) Atomics.notify(this.words, PILLOW);
  }

  /** More threads are awake than can run at once. */
  get isCrowded(): boolean {
    return this.spareCpus + this.words[RESTING] < (this.hostState === HOST_BUSY ? 1 : 0);
  }

  countResting(change: number): void {
    Atomics.add(this.words, RESTING, change);
  }

  /** Burns time without reading anything that the host writes for each task. */
  spinWhileHostBusy(milliseconds: number): void {
    for (const until = performance.now() + milliseconds; this.hostState === HOST_BUSY && performance.now() < until; );
  }

  nap(): void {
    this.countResting(1);
    Atomics.wait(this.words, PILLOW, 0, NAP);
    this.countResting(-1);
  }

  /** Returns the host's state just after the bell has rung. */
  ringHost(): number {
    Atomics.store(this.words, HOST_BELL, 1);
    const state = Atomics.load(this.words, HOST_STATE);
    if (state === HOST_BLOCKED) Atomics.notify(this.words, HOST_BELL);
    return state;
  }

  /** Silences the bell; true if it had rung. */
  answerBell(): boolean {
    return Atomics.exchange(this.words, HOST_BELL, 0) !== 0;
  }

  blockUntilBell(milliseconds: number): void {
    Atomics.wait(this.words, HOST_BELL, 0, milliseconds);
  }

  /** The task whose kernel the worker is in, which the host fails if the worker dies. */
  current(worker: number): Task {
    return Atomics.load(this.words, WORKERS + worker * LINE + CURRENT);
  }

  setCurrent(worker: number, task: Task): void {
    this.words[WORKERS + worker * LINE + CURRENT] = task;
  }

  isLoading(worker: number): boolean {
    return Atomics.load(this.words, WORKERS + worker * LINE + LOADING) !== 0;
  }

  setLoading(worker: number, loading: boolean): void {
    Atomics.store(this.words, WORKERS + worker * LINE + LOADING, loading ? 1 : 0);
  }
}
