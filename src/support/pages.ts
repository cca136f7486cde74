const GrowableBuffer = SharedArrayBuffer as new (
  bytes: number,
  options: { maxByteLength: number },
) => SharedArrayBuffer;

/** More than a page on every system. */
const GUARD_BYTES = 1 << 16;
const GUARDED_FROM = 1 << 26;

/**
 * Zeroed shared memory that starts on a page boundary and of which no page has been touched.
 *
 * V8 maps a growable buffer straight from the system, where a plain one comes from malloc. Give its views a length:
 * one that tracks the buffer's length is slow.
 */
export function sharedPages(bytes: number): SharedArrayBuffer {
  // The unused tail keeps Linux from merging large mappings into one that is too large for `fork` to account for.
  return new GrowableBuffer(bytes, { maxByteLength: bytes + (bytes >= GUARDED_FROM ? GUARD_BYTES : 0) });
}
