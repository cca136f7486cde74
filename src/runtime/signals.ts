import type { InFlight } from '../scheduling/engine/in-flight.js';
import { type Extras, NO_TOKEN, type Token } from '../scheduling/memory/extras.js';
import { UsageError } from '../support/errors.js';
import { show } from '../support/options.js';
import type { FailureLog } from './failure-log.js';

interface Entry {
  readonly signal: AbortSignal;
  readonly token: Token;
  readonly listener: () => void;
  /** The number of the first task that cannot have the token. */
  before: number;
  /** Of the abort among the failures, once it has come. */
  number: number;
}

export function checkSignal(signal: unknown): void {
  if (signal === undefined || typeof (signal as AbortSignal | null)?.throwIfAborted === 'function') return;
  throw new UsageError(`signal must be an AbortSignal; got ${show(signal)}`);
}

/** The signals of unfinished tasks. Each has one listener, however many tasks share it, and none once they have ended. */
export class Signals {
  private readonly bySignal = new Map<AbortSignal, Entry>();
  /** By rising `before`. */
  private readonly entries = new Set<Entry>();

  constructor(
    private readonly extras: Extras,
    private readonly inFlight: InFlight,
    private readonly log: FailureLog,
  ) {}

  /** The token for tasks that are about to be spawned, and that will be among the next `count`. */
  tokenFor(signal: AbortSignal | undefined, count: number): Token {
    if (signal === undefined) return NO_TOKEN;
    const known = this.bySignal.get(signal);
    // An abort that has been reported stops no later task, so a signal that is used again aborts anew.
    const entry = known && !this.log.isSpent(known.number) ? known : this.add(signal);
    entry.before = this.inFlight.next + count;
    this.entries.delete(entry);
    this.entries.add(entry);
    return entry.token;
  }

  /** Call after a sweep. */
  releaseUnused(): void {
    const { inFlight } = this;
    for (const entry of this.entries) {
      if (inFlight.count > 0 && inFlight.numberAt(0) < entry.before) return;
      this.remove(entry);
    }
  }

  close(): void {
    for (const entry of this.entries) this.remove(entry);
  }

  private add(signal: AbortSignal): Entry {
    const listener = (): void => {
      entry.number = this.log.addCancellation(signal.reason);
      this.extras.cancel(entry.token, entry.number);
    };
    const entry: Entry = { signal, token: this.extras.newToken(), listener, before: 0, number: 0 };
    this.bySignal.set(signal, entry);
    if (signal.aborted) listener();
    else signal.addEventListener('abort', listener, { once: true });
    return entry;
  }

  private remove(entry: Entry): void {
    entry.signal.removeEventListener('abort', entry.listener);
    this.extras.freeToken(entry.token);
    this.entries.delete(entry);
    if (this.bySignal.get(entry.signal) === entry) this.bySignal.delete(entry.signal);
  }
}
