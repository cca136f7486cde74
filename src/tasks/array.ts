import { UsageError } from '../support/errors.js';
import { show } from '../support/options.js';
import { makeView, type TypedArray } from './elements.js';
import { type IndirectOptions, indirectOf, indirectRangeOf } from './indirect.js';
import { type BlockShape, blockOf, faultyRegion, Region, rangeOf, type Storage } from './region.js';

/** An array that tasks can name. As an argument it stands for all of its elements. */
export class TaskArray<T extends TypedArray = TypedArray> {
  readonly name: string;
  readonly length: number;
  /** @internal */
  readonly whole: Region<T>;
  private view: T | undefined;

  /** @internal */
  constructor(
    private readonly storage: Storage,
    private readonly host: { free(storage: Storage): void },
    adopted?: T,
  ) {
    this.name = storage.name;
    this.length = storage.length;
    this.whole = rangeOf(storage, 0, storage.length);
    this.view = adopted;
  }

  /** The elements, for the host to use while no task does. */
  get data(): T {
    const { Type, buffer, byteOffset, length, name, owner } = this.storage;
    if (!owner) throw new UsageError(`array "${name}" was freed`);
    if (!buffer) {
      throw new UsageError(
        `array "${name}" has no values at footprint fidelity; test rt.hasValues before using .data, or use exact fidelity`,
      );
    }
    this.view ??= makeView(Type, buffer, byteOffset, length) as T;
    return this.view;
  }

  /** Elements [start, end). By default they go on to the array's end. */
  range(start: number, end: number = this.length): Region<T> {
    return rangeOf(this.storage, start, end);
  }

  /** A rectangle of the array, seen as a row-major matrix. The kernel finds element (r, c) of it at `r * stride + c`. */
  block(shape: BlockShape): Region<T> {
    return blockOf(this.storage, shape, 0, this.length);
  }

  /**
   * The elements that the values of `index` name, as in `x[index[i]]`. The kernel's view and the dependences are those
   * of the whole array; the span from the least index to the greatest steers where the task and its pages go. The
   * indices are scanned once, so make a new region after they change.
   */
  indirect(index: RegionLike, options: IndirectOptions = {}): Region<T> {
    return indirectOf(this.storage, asRegion(index), options);
  }

  /**
   * As `indirect`, for the elements from the least of `starts` up to the greatest of `ends`. For rows [a, b) of a CSR
   * matrix, give `pointers.range(a, b + 1)` alone.
   */
  indirectRange(starts: RegionLike, ends?: RegionLike): Region<T> {
    return indirectRangeOf(this.storage, (ends === undefined ? [starts] : [starts, ends]).map(asRegion));
  }

  /** Gives the memory back once the tasks spawned so far have ended. No later task may name the array. */
  free(): void {
    this.view = undefined;
    if (this.storage.owner) this.host.free(this.storage);
  }
}

/** A matrix stored tile after tile, each tile row-major. Tiles in the last row and column may be smaller. */
export class TiledMatrix<T extends TypedArray = TypedArray> {
  /** The number of tiles down the matrix. */
  readonly tileRows: number;
  /** The number of tiles across the matrix. */
  readonly tileCols: number;

  /** @internal */
  constructor(
    readonly array: TaskArray<T>,
    readonly rows: number,
    readonly cols: number,
    readonly tileSize: number,
  ) {
    this.tileRows = Math.ceil(rows / tileSize);
    this.tileCols = Math.ceil(cols / tileSize);
  }

  /** The rows in each tile of tile row `i`. */
  height(i: number): number {
    return Math.min(this.tileSize, this.rows - i * this.tileSize);
  }

  /** The columns in each tile of tile column `j`. */
  width(j: number): number {
    return Math.min(this.tileSize, this.cols - j * this.tileSize);
  }

  tile(i: number, j: number): Region<T> {
    if (!(Number.isInteger(i) && Number.isInteger(j) && i >= 0 && j >= 0 && i < this.tileRows && j < this.tileCols)) {
      const tile = `tile (${show(i)}, ${show(j)}) of "${this.array.name}"`;
      return faultyRegion(
        this.array.whole.storage,
        `${tile} is out of bounds; there are ${this.tileRows} × ${this.tileCols}`,
      );
    }
    const start = this.tileStart(i, j);
    return this.array.range(start, start + this.height(i) * this.width(j));
  }

  /** Where element (row, col) of the matrix lies in `array.data`. */
  index(row: number, col: number): number {
    const i = Math.floor(row / this.tileSize);
    const j = Math.floor(col / this.tileSize);
    return this.tileStart(i, j) + (row - i * this.tileSize) * this.width(j) + (col - j * this.tileSize);
  }

  private tileStart(i: number, j: number): number {
    return this.tileSize * (i * this.cols + j * this.height(i));
  }
}

/** Whatever can be given where a region is expected. */
export type RegionLike<T extends TypedArray = TypedArray> = Region<T> | TaskArray<T> | TiledMatrix<T>;

export function asRegion(value: unknown): Region | undefined {
  if (value instanceof Region) return value;
  if (value instanceof TaskArray) return value.whole;
  return value instanceof TiledMatrix ? value.array.whole : undefined;
}

/** The region that `value` stands for, or the reason why `owner` cannot use it. */
export function resolveRegion(value: unknown, owner: object): Region | string {
  const region = asRegion(value);
  return region !== undefined && region.storage.owner === owner ? (region.fault ?? region) : whyRefused(value, region);
}

function whyRefused(value: unknown, region: Region | undefined): string {
  if (!region) {
    const wayOut = ArrayBuffer.isView(value) ? '; pass the array itself and not its .data, or use rt.adopt' : '';
    return `expected an array of this runtime or a region of one; got ${show(value)}${wayOut}`;
  }
  const { storage } = region;
  return `array "${storage.name}" ${storage.owner ? 'belongs to another runtime' : 'was freed'}`;
}
