// Ordered by what the holder may do: from EXCLUSIVE up it may write without asking.
export const INVALID = 0;
export const SHARED = 1;
/** Shared, and the copy that answers the next reader (MESIF). */
export const FORWARD = 2;
export const EXCLUSIVE = 3;
export const MODIFIED = 4;

export type LineState = number;

export const STATE_LETTERS = ['I', 'S', 'F', 'E', 'M'] as const;

/** No slot, entry, agent or site. */
export const NONE = -1;
