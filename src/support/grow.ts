/** A copy of `array` with room for `length` elements. */
export function grown<T extends Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Float64Array>(
  array: T,
  length: number = 2 * array.length,
): T {
  const larger = new (array.constructor as new (length: number) => T)(length);
  larger.set(array);
  return larger;
}
