import { show } from '../support/options.js';
import type { ElementType, TypedArray } from './elements.js';

/** An array as the runtime knows it. */
export interface Storage {
  /** Never reused within a runtime. */
  readonly id: number;
  readonly name: string;
  readonly Type: ElementType;
  /** Elements. */
  readonly length: number;
  /** Where element 0 lies in the runtime's own address space, which the simulated machine uses. Page-aligned. */
  readonly address: number;
  /** Absent at footprint fidelity, and once the array is freed and its last task has ended. */
  buffer: ArrayBufferLike | undefined;
  readonly byteOffset: number;
  /** Whose tasks may name it: the runtime's token, and nobody once it is freed. */
  owner: object | undefined;
}

/** A rectangle of a row-major matrix whose rows are `stride` elements apart. */
export interface BlockShape {
  readonly row: number;
  readonly col: number;
  readonly rows: number;
  readonly cols: number;
  readonly stride: number;
}

/** Part of an array: `rows` runs of `cols` elements, `stride` apart. A range is one run. */
export class Region<T extends TypedArray = TypedArray> {
  /** Never set: it carries the element type, and keeps other objects with a length from passing for regions. */
  declare protected readonly sample: T;

  /** @internal */
  constructor(
    /** @internal */ readonly storage: Storage,
    /** @internal */ readonly start: number,
    /** @internal */ readonly rows: number,
    /** @internal */ readonly cols: number,
    /** @internal */ readonly stride: number,
    /** @internal Why the region is invalid. It is refused where it is used, which can name the argument. */
    readonly fault: string | undefined,
  ) {}

  /** The length of the kernel's view: from the region's first element to its last. */
  get length(): number {
    return (this.rows - 1) * this.stride + this.cols;
  }

  /** Elements [start, end) of a range, counted from its own first element. */
  range(start: number, end: number = this.length): Region<T> {
    const { storage, fault, length } = this;
    if (fault !== undefined) return this;
    if (this.rows > 1)
      return faultyRegion(storage, `a block of array "${storage.name}" has no ranges; take them from the array`);
    if (!isRange(start, end, length)) {
      return faultyRegion(storage, rangeFault(`a range of array "${storage.name}"`, 'that range', length, start, end));
    }
    return new Region(storage, this.start + start, 1, end - start, 0, undefined);
  }

  /** @internal The part that a task is expected to use. */
  footprint(): Region {
    return this;
  }
}

export function faultyRegion<T extends TypedArray>(storage: Storage, fault: string): Region<T> {
  return new Region(storage, 0, 1, 0, 0, fault);
}

export function rangeOf<T extends TypedArray>(storage: Storage, start: number, end: number): Region<T> {
  if (isRange(start, end, storage.length)) return new Region(storage, start, 1, end - start, 0, undefined);
  return faultyRegion(storage, rangeFault(`array "${storage.name}"`, 'the array', storage.length, start, end));
}

function isRange(start: number, end: number, length: number): boolean {
  return Number.isInteger(start) && Number.isInteger(end) && start >= 0 && start <= end && end <= length;
}

function rangeFault(whole: string, again: string, length: number, start: number, end: number): string {
  const range = `range [${show(start)}, ${show(end)}) of ${whole}`;
  if (!Number.isInteger(start) || !Number.isInteger(end)) return `${range} needs whole numbers`;
  if (start > end && start <= length) return `${range} is reversed; the start comes first`;
  return `${range} is out of bounds; ${again} has ${length} elements`;
}

/** A block of the matrix that fills `length` elements of the storage from `origin`. */
export function blockOf<T extends TypedArray>(
  storage: Storage,
  shape: BlockShape,
  origin: number,
  length: number,
): Region<T> {
  const refuse = (why: string): Region<T> =>
    faultyRegion(storage, `block ${show(shape)} of array "${storage.name}" ${why}`);
  const { row, col, rows, cols, stride } = shape ?? {};
  if (![row, col, rows, cols, stride].every((n) => Number.isInteger(n) && n >= 0)) {
    return refuse('needs row, col, rows, cols and stride, each a whole number of at least 0');
  }
  if (col + cols > stride) return refuse('is out of bounds; col + cols must not exceed the stride');
  if (rows === 0 || cols === 0) return new Region(storage, origin, 1, 0, 0, undefined);
  const start = row * stride + col;
  if (start + (rows - 1) * stride + cols > length) return refuse(`is out of bounds; there are ${length} elements`);
  if (rows === 1 || cols === stride) return new Region(storage, origin + start, 1, rows * cols, 0, undefined);
  return new Region(storage, origin + start, rows, cols, stride, undefined);
}
