import type { Storage } from '../../tasks/region.js';
import type { TiledShape } from '../backend.js';

const MOST_ARRAYS = 8;
/** A picture has at most this many cells along a side. */
const SIDE = 48;

/** Where an array lies at the end of a run. */
export interface ArrayPlacement {
  readonly array: string;
  readonly bytes: number;
  /** Whether the cells are laid out as the tiled matrix is. Otherwise they follow the addresses, row by row. */
  readonly isMatrix: boolean;
  readonly columns: number;
  /** Row by row: the index of the node that holds the middle of each cell, or -1 if nobody has touched it. */
  readonly homes: readonly number[];
}

interface Entry {
  readonly storage: Storage;
  readonly bytes: number;
  shape?: TiledShape;
}

/** Keeps a run's largest arrays, to picture where they lie. */
export class Placements {
  private entries: Entry[] = [];

  add(storage: Storage): void {
    const bytes = storage.length * storage.Type.BYTES_PER_ELEMENT;
    if (bytes === 0) return;
    this.entries = [...this.entries, { storage, bytes }].sort((a, b) => b.bytes - a.bytes).slice(0, MOST_ARRAYS);
  }

  setShape(storage: Storage, shape: TiledShape): void {
    const entry = this.entries.find((each) => each.storage === storage);
    if (entry) entry.shape = shape;
  }

  pictures(homeOf: (address: number) => number | undefined): ArrayPlacement[] {
    return this.entries.map(({ storage: { name, length, address, Type }, bytes, shape }) => {
      const columns = Math.min(SIDE, shape?.cols ?? length);
      const rows = Math.min(SIDE, shape?.rows ?? Math.floor(length / columns));
      const middle = (cell: number, cells: number, size: number): number => Math.floor(((cell + 0.5) * size) / cells);
      const homes = Array.from({ length: rows * columns }, (_, cell) => {
        const index = shape
          ? shape.index(
              middle(Math.floor(cell / columns), rows, shape.rows),
              middle(cell % columns, columns, shape.cols),
            )
          : middle(cell, rows * columns, length);
        return homeOf(address + index * Type.BYTES_PER_ELEMENT) ?? -1;
      });
      return { array: name, bytes, isMatrix: shape !== undefined, columns, homes };
    });
  }
}
