import { lastAtOrBelow } from '../../../../support/sorted.js';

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
