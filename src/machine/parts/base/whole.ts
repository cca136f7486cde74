/** `key % count`, for a whole key from 0 up. The remainder of a double would be a call into the C library. */
export function remainder(key: number, count: number): number {
  return (key | 0) === key ? ((key >>> 0) % count) | 0 : (key % count) | 0;
}

/** The same whole number, as an integer where it fits one, so that it passes from part to part without a box. */
export function asWhole(value: number): number {
  return (value | 0) === value ? value | 0 : value;
}
