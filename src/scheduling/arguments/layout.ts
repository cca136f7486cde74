// Each declared argument has a slot of four words after the descriptor's header. What does not fit follows the slots.
export const SLOT_WORDS = 4;

// A value's slot: a tag, then the number itself or the place and length of its serialised bytes.
export const TAG = 0;
export const NUMBER = 2;
export const BYTES_AT = 1;
export const BYTE_COUNT = 2;
export const TAG_NUMBER = -1;
export const TAG_SERIALISED = -2;
/** A short string has a word for each character, which is much quicker than serialising it. */
export const TAG_STRING = -3;
export const LONGEST_STRING = 32;
/** The value is in a parcel, and the slot has the task's id. */
export const TAG_PARCEL = -4;
export const PARCEL_ID = 3;
/** A tag of 0 or more indexes this list. */
export const CONSTANTS: readonly unknown[] = [undefined, null, false, true];

// A list's slot: where its regions' slots are, and how many.
export const ITEMS_AT = 0;
export const ITEM_COUNT = 1;

// A region's slot: the array, the length (or the negated place of a shape), and the first element as a double.
export const ARRAY = 0;
export const LENGTH = 1;
export const START = 2;
export const LONGEST_PLAIN = 2 ** 30;

// A shape, for a block, a very long range or a reduction: three doubles, and the place of a reduction's private copy.
export const ROWS = 0;
export const COLS = 2;
export const STRIDE = 4;
export const COPY_AT = 6;
export const SHAPE_WORDS = 8;

/** Rounds up to whole doubles, so that whatever follows is aligned for every element type. */
export function wordsFor(bytes: number): number {
  return 2 * Math.ceil(bytes / 8);
}
