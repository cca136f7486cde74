import fc from 'fast-check';

/** The addresses of a loop nest, innermost loop first. */
export function nest(start, loops) {
  if (loops.length === 0) return [start];
  const { stride, length } = loops.at(-1);
  return Array.from({ length }, (_, k) => nest(start + k * stride, loops.slice(0, -1))).flat();
}

const loops = fc.array(fc.record({ stride: fc.integer({ min: -3, max: 3 }), length: fc.integer({ min: 1, max: 4 }) }), {
  maxLength: 4,
});
const piece = fc.oneof(
  fc.tuple(fc.integer({ min: 40, max: 46 }), loops).map(([start, list]) => nest(start, list)),
  fc.array(fc.nat(2), { maxLength: 20 }),
  fc.array(fc.oneof(fc.maxSafeNat(), fc.constantFrom(0, 2 ** 52, 2 ** 53 - 1)), { maxLength: 4 }),
);

/** Loop nests that nearly fit each other, noise, and the ends of the address range. */
export const addressStreams = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.flat());
