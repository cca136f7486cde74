/** The index of the largest value; ties go to the lowest. */
export function largest(values: ArrayLike<number>): number {
  let best = 0;
  for (let index = 1; index < values.length; index++) if (values[index] > values[best]) best = index;
  return best;
}

/** All the candidates of least cost, in their order. */
export function cheapest(candidates: readonly number[], costOf: (candidate: number) => number): number[] {
  const costs = candidates.map(costOf);
  const lowest = Math.min(...costs);
  return candidates.filter((_, index) => costs[index] === lowest);
}
