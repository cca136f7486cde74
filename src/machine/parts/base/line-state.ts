import { withScope } from '../../../compiler/subset/scope.js';

// Ordered by what the holder may do: from EXCLUSIVE up it may write without asking.
export const INVALID = 0;
export const SHARED = 1;
/** Shared, and the copy that answers the next reader (MESIF). */
export const FORWARD = 2;
/** Shared and dirty: this copy answers readers, and is written back when it goes. */
export const OWNED = 3;
export const EXCLUSIVE = 4;
export const MODIFIED = 5;

export type LineState = number;

export function isDirty(state: LineState): boolean {
  return state === MODIFIED || state === OWNED;
}

/** What a copy becomes when a snoop lets it keep `keep`: only dirty data can be owned. */
export function keptState(had: LineState, keep: LineState): LineState {
  return keep === OWNED && !isDirty(had) ? SHARED : keep;
}

/** No slot, entry, agent or site. */
export const NONE = -1;

withScope((code) => eval(code), isDirty, keptState);
