// Addresses, lines and pages are whole numbers from 0 below 2^53. Most fit 31 bits, and V8 keeps those as integers only
// while no operation on doubles has touched them.

import { withScope } from './scope.js';

export function remainder(key: number, count: number): number {
  return (key | 0) === key ? ((key >>> 0) % count) | 0 : (key % count) | 0;
}

/**
 * The same whole number, as an integer where it fits one, so that it passes from part to part without a box. In compiled
 * code the result is always an integer, so use this on a whole number that was kept in a `Float64Array`.
 */
export function asWhole(value: number): number {
  // V8 leaves out a branch whose call has never run. A plain `value` there would make the result a double.
  return (value | 0) === value ? value | 0 : Math.floor(value);
}

/** `value` divided by 2^bits, rounded down. */
export function shifted(value: number, bits: number): number {
  return value <= 0x7fffffff ? value >> bits : asWhole(Math.floor(value / (1 << bits)));
}

/** The logarithm of a power of two. */
export function log2(power: number): number {
  return 31 - Math.clz32(power);
}

withScope((code) => eval(code), shifted);
