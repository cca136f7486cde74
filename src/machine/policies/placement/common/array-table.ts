export interface NamedArray {
  readonly name: string;
  readonly address: number;
  readonly bytes: number;
}

/** The program's arrays, for finding the one that an address lies in. */
export class ArrayTable<Item extends NamedArray = NamedArray> {
  /** In order of allocation, which is by rising address. */
  readonly items: Item[] = [];

  at(address: number): Item | undefined {
    const item = this.items[lastAtOrBelow(this.items, address, (each) => each.address)];
    return item !== undefined && address < item.address + item.bytes ? item : undefined;
  }
}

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
