/** The index of the last item whose key is at most `value`, or -1. The keys rise. */
export function lastAtOrBelow<Item>(items: readonly Item[], value: number, keyOf: (item: Item) => number): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (keyOf(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
