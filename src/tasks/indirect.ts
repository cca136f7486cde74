// The data-dependent footprints of Punniyamurthy and Gerstlauer, "TAFE: Thread Address Footprint Estimation for
// Capturing Data/Thread Locality in GPU Systems", sections 3 and 4.2.
import { checkOptions, show } from '../support/options.js';
import { makeView, type TypedArray } from './elements.js';
import { faultyRegion, Region, type Storage } from './region.js';

/** The task uses element `scale * index + offset` for each index. */
export interface IndirectOptions {
  /** Default 1. */
  readonly scale?: number;
  /** Default 0. */
  readonly offset?: number;
}

/** Elements [start, end), from the least and the greatest value of each index region. */
type Relation = (bounds: readonly Bounds[]) => [start: number, end: number];
type Bounds = readonly [least: number, greatest: number];

/**
 * The elements of an array that other data names. To the kernel and to the dependences it is the whole array, so a
 * wrong estimate can cost time but never change a result.
 */
export class IndirectRegion<T extends TypedArray = TypedArray> extends Region<T> {
  private extent: Region | undefined;

  constructor(
    storage: Storage,
    readonly indices: readonly Region[],
    private readonly relation: Relation,
    /** Whether each index names one element, and not the start or end of a range. */
    readonly isGather: boolean,
  ) {
    super(storage, 0, 1, storage.length, 0, undefined);
  }

  get isEstimated(): boolean {
    return this.extent !== undefined;
  }

  /** Scans the indices, the first time that it is called. */
  override footprint(): Region {
    this.extent ??= this.estimate();
    return this.extent;
  }

  private estimate(): Region {
    const { storage } = this;
    const indices = this.indices.map((index) => index.footprint());
    if (indices.some((index) => !index.storage.buffer)) return this;
    const clamp = (element: number): number => Math.min(storage.length, Math.max(0, element));
    const [start, end] = indices.some(({ cols }) => cols === 0)
      ? [0, 0]
      : this.relation(indices.map(boundsOf)).map(clamp);
    return new Region(storage, start, 1, Math.max(0, end - start), 0, undefined);
  }
}

function boundsOf({ storage, start, rows, cols, stride }: Region): Bounds {
  const values = makeView(storage.Type, storage.buffer as ArrayBufferLike, storage.byteOffset, storage.length);
  let least = values[start];
  let greatest = least;
  for (let row = 0; row < rows; row++) {
    for (let at = start + row * stride, end = at + cols; at < end; at++) {
      if (values[at] < least) least = values[at];
      if (values[at] > greatest) greatest = values[at];
    }
  }
  return [Number(least), Number(greatest)];
}

export function indirectOf<T extends TypedArray>(
  storage: Storage,
  index: Region | undefined,
  options: IndirectOptions,
): Region<T> {
  checkOptions('indirect', options, ['scale', 'offset']);
  const { scale = 1, offset = 0 } = options;
  const fault =
    Number.isSafeInteger(scale) && Number.isSafeInteger(offset)
      ? indexFault(storage, index)
      : `needs a whole scale and offset; got ${show(options)}`;
  if (fault) return faultyRegion(storage, `indirect region of array "${storage.name}" ${fault}`);
  const relation: Relation = ([bounds]) => {
    const ends = bounds.map((bound) => scale * bound + offset);
    return [Math.min(...ends), Math.max(...ends) + 1];
  };
  return new IndirectRegion(storage, [index as Region], relation, true);
}

/** `indices` holds the starts and the ends, or one region that serves as both. */
export function indirectRangeOf<T extends TypedArray>(storage: Storage, indices: (Region | undefined)[]): Region<T> {
  const fault = indices.map((index) => indexFault(storage, index)).find(Boolean);
  if (fault) return faultyRegion(storage, `indirect range of array "${storage.name}" ${fault}`);
  return new IndirectRegion(
    storage,
    indices as Region[],
    (bounds) => [bounds[0][0], bounds[bounds.length - 1][1]],
    false,
  );
}

function indexFault({ owner }: Storage, index: Region | undefined): string | undefined {
  if (index === undefined) return 'needs its indices as an array or a region of one, not as its .data';
  const { name, Type, owner: indexOwner } = index.storage;
  if (owner && indexOwner !== owner)
    return `has its indices in "${name}", which ${indexOwner ? 'belongs to another runtime' : 'was freed'}`;
  if (Type.name.startsWith('Float')) return `needs indices of an integer type, and "${name}" is ${Type.name}`;
  return index.fault && `has bad indices: ${index.fault}`;
}
