import type { ElementType, TypedArray } from './elements.js';

export const REDUCTION_OPERATORS = ['sum', 'product', 'min', 'max'] as const;
export type ReductionOperator = (typeof REDUCTION_OPERATORS)[number];

/** The value that leaves every element of this type unchanged under the operator. */
export function identityOf(operator: ReductionOperator, Type: ElementType): number | bigint {
  if (Type.name.startsWith('Float')) return { sum: 0, product: 1, min: Infinity, max: -Infinity }[operator];
  const values = 1n << BigInt(8 * Type.BYTES_PER_ELEMENT);
  const least = Type.name.includes('Uint') ? 0n : -values / 2n;
  const identity = { sum: 0n, product: 1n, min: least + values - 1n, max: least }[operator];
  return Type.name.startsWith('Big') ? identity : Number(identity);
}

/** Folds elements [start, end) of a task's private copy into the same elements of the target. */
export function combine(
  operator: ReductionOperator,
  target: TypedArray,
  copy: TypedArray,
  start: number,
  end: number,
): void {
  // The same expressions serve numbers and bigints.
  const into = target as Float64Array;
  const from = copy as Float64Array;
  if (operator === 'sum') {
    for (let i = start; i < end; i++) into[i] += from[i];
  } else if (operator === 'product') {
    // A product of two 32-bit integers can pass 2^53, where a double loses the low bits that the array keeps.
    const wraps = target instanceof Int32Array || target instanceof Uint32Array;
    for (let i = start; i < end; i++) into[i] = wraps ? Math.imul(into[i], from[i]) : into[i] * from[i];
  } else {
    // NaN wins, as it does in Math.min and Math.max.
    for (let i = start; i < end; i++) {
      if ((operator === 'min' ? from[i] < into[i] : from[i] > into[i]) || Number.isNaN(from[i])) into[i] = from[i];
    }
  }
}
