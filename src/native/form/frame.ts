// What JavaScript and the generated C agree on: `int loop(double *frame, int *stop, ...arrays)`.
import type { ExactFunction } from './step.js';

export const C_ELEMENTS = {
  Int8Array: 'int8_t',
  Uint8Array: 'uint8_t',
  Uint8ClampedArray: 'uint8_t',
  Int16Array: 'int16_t',
  Uint16Array: 'uint16_t',
  Int32Array: 'int32_t',
  Uint32Array: 'uint32_t',
  Float32Array: 'float',
  Float64Array: 'double',
} as const;
export type ArrayKind = keyof typeof C_ELEMENTS;

/** What an input holds when the loop starts. An `integer` fits 32 signed bits, and is not −0. */
export type Kind = 'integer' | 'number' | 'boolean' | 'undefined' | ArrayKind | ExactFunction;

export const isArrayKind = (kind: string): kind is ArrayKind => Object.hasOwn(C_ELEMENTS, kind);

/**
 * What the C checks before its first store. It returns 1 + the index of one that is false, and is then generated again
 * without that one.
 */
export const HOPES = ['arrays are apart', 'arrays are short', 'indices are exact', 'sums are exact'] as const;
export type Hope = (typeof HOPES)[number];

/** The C's other results. */
export const DONE = 0;
export const STOPPED = -1;

/** The frame starts with the number of steps that the call has made, roughly. */
export const WORK = 0;

/**
 * Each input's fields. A variable comes and goes in `value`, and goes with a `tag`. A typed array has a `length`; its
 * `value` and `tag` are the property that `array[undefined] = x` creates, which it shares with the input that `same` names.
 */
const FIELDS = { value: 0, tag: 1, length: 2, same: 3 } as const;
export const FIELD_COUNT = 4;

export const TAGS = { absent: 0, number: 1, boolean: 2, undefined: 3 } as const;

export function field(input: number, name: keyof typeof FIELDS): number {
  return 1 + FIELD_COUNT * input + FIELDS[name];
}
