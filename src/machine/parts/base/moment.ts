import type { Scope } from '../../../compiler/subset/scope.js';
import type { AccessLevel } from './observer.js';
import type { Payload } from './versions.js';

/**
 * The access that the machine is serving. Transactions are atomic, so there is only ever one, and every part that it
 * reaches reads its time here and leaves its queueing delay here.
 */
export class Moment {
  static readonly scope: Scope = (code) => eval(code);

  core = 0;
  /** When the core issued the access, in cycles. (Starting at NaN makes the field a double from the start.) */
  now = Number.NaN;
  /** The longest wait at any queue so far. The waits overlap, as the stages of a pipeline do. */
  wait = Number.NaN;
  /** Who supplied the data. */
  level: AccessLevel = 'l1';
  /** Applies the access, if it is a store, to a line's versions. Set only for a checked machine with update pages. */
  store: ((held: Payload) => Payload) | undefined = undefined;

  constructor() {
    this.begin(0, 0);
  }

  begin(core: number, now: number): void {
    this.core = core;
    this.now = now;
    this.wait = 0;
  }
}
