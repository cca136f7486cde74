import { LINE } from '../../scheduling/memory/heap.js';
import type { SchedulingPolicy } from '../../scheduling/policy/scheduling-policy.js';

// Each queue has two words. STATE counts its sleepers, and says whether one of its workers is the searcher.
const STATE = 0;
const SEARCHER = 1;
const SLEEPER = 2;
// Sleepers wait on CALL. Its lowest bit is a call that one of them has yet to answer; the rest counts broadcasts.
const CALL = 1;
const CALLED = 1;
const BROADCAST = 2;

/** Who is asleep, and who is looking for work. docs/threads.md has the protocol, and why it loses no wake-up. */
export class Sleep {
  private readonly words: Int32Array;

  static allocate(queues: number): SharedArrayBuffer {
    return new SharedArrayBuffer(4 * queues * LINE);
  }

  constructor(
    buffer: SharedArrayBuffer,
    private readonly policy: SchedulingPolicy,
  ) {
    this.words = new Int32Array(buffer);
  }

  /** Call after putting a task in the queue, or after seeing one there that you will not take. */
  announce(queue: number, stealable: boolean): void {
    if (this.ensureSearcher(queue) || !stealable) return;
    const thieves = this.policy.thieves[queue];
    for (let i = 0; i < thieves.length; i++) if (this.ensureSearcher(thieves[i])) return;
  }

  /** False if the queue has a searcher already. */
  tryToSearch(queue: number): boolean {
    return (Atomics.or(this.words, queue * LINE + STATE, SEARCHER) & SEARCHER) === 0;
  }

  /** The caller must then look at the queues again. */
  stopSearching(queue: number): void {
    Atomics.sub(this.words, queue * LINE + STATE, SEARCHER);
  }

  /** The caller must then look at the queues again, and then `sleep` until that returns true. */
  lieDown(queue: number, wasSearcher: boolean): void {
    Atomics.add(this.words, queue * LINE + STATE, wasSearcher ? SLEEPER - SEARCHER : SLEEPER);
  }

  /** Read this before checking for mail, and pass it to `sleep`. */
  ticket(queue: number): number {
    return Atomics.load(this.words, queue * LINE + CALL);
  }

  /** True if the caller has answered a call, which makes it the searcher. False after any other wake-up. */
  sleep(queue: number, ticket: number): boolean {
    const at = queue * LINE + CALL;
    if ((ticket & CALLED) === 0) Atomics.wait(this.words, at, ticket);
    return (Atomics.and(this.words, at, ~CALLED) & CALLED) !== 0;
  }

  /** Makes every sleeper check for mail. */
  broadcast(): void {
    for (let queue = 0; queue < this.policy.queues; queue++) {
      Atomics.add(this.words, queue * LINE + CALL, BROADCAST);
      Atomics.notify(this.words, queue * LINE + CALL);
    }
  }

  get anyAsleep(): boolean {
    for (let queue = 0; queue < this.policy.queues; queue++) {
      if (Atomics.load(this.words, queue * LINE + STATE) >= SLEEPER) return true;
    }
    return false;
  }

  /** False if the queue has neither a searcher nor a sleeper: each of its workers will look again before it sleeps. */
  private ensureSearcher(queue: number): boolean {
    const { words } = this;
    const at = queue * LINE;
    for (let state = Atomics.load(words, at + STATE); state !== 0; ) {
      if (state & SEARCHER) return true;
      const found = Atomics.compareExchange(words, at + STATE, state, state - SLEEPER + SEARCHER);
      if (found === state) {
        Atomics.or(words, at + CALL, CALLED);
        Atomics.notify(words, at + CALL, 1);
        return true;
      }
      state = found;
    }
    return false;
  }
}
