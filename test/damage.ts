import fc from 'fast-check';
import { isUsageError } from '../src/support/errors.js';

const insertions = fc.oneof(
  fc.uint8Array({ maxLength: 4 }).map((bytes) => Buffer.from(bytes)),
  fc
    .constantFrom('\n', ' ', '-', '-1', '0', '99999999999999999999', '0x', ':', ',', '"', '<', '>', '[', '{', '#', '.5')
    .map((text) => Buffer.from(text)),
);

/** The sample with a few stretches overwritten, removed or inserted, and sometimes cut off. */
export function damaged(sample) {
  const bytes = Buffer.from(sample);
  const place = fc.noBias(fc.nat(bytes.length));
  const edits = fc.array(fc.tuple(place, fc.nat(6), insertions), { minLength: 1, maxLength: 3 });
  return fc
    .tuple(edits, fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, { arbitrary: place, weight: 1 }))
    .map(([list, cut]) =>
      list
        .reduce(
          (text, [at, removed, added]) => Buffer.concat([text.subarray(0, at), added, text.subarray(at + removed)]),
          bytes,
        )
        .subarray(0, cut),
    );
}

/** The reader's result, or undefined if it refused the input with a message for the user; a crash fails the test. */
export async function resultOrRefusal(read) {
  try {
    return await read();
  } catch (error) {
    if (!isUsageError(error)) throw error;
  }
}
