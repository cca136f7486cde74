import { accessCode, SITE_SHIFT, UNKNOWN_SITE, WRITE_BIT } from '../stream/access-code.js';
import { addLane, endLoop } from './loop-lanes.js';
import { record } from './recorder.js';

/** A typed array of any element type. The capture code moves elements about and never looks at them. */
export type Elements = Float64Array;

/** Hears of what a kernel does with one of its regions, while it runs. */
export interface RegionWatcher {
  /** If set, every access takes the slow path. `inView` is false for an index that the view does not have. */
  readonly access?: (address: number, code: number, inView: boolean, atomic: boolean) => void;
  /** The kernel took the region's raw buffer, through which accesses cannot be counted. */
  escape(): void;
}

/** The property under which a view keeps its port. */
export const PORT = Symbol('homenode.port');

/**
 * The counting side of a view. Rewritten code calls `access`, `target` or `update`, and indexes what they return:
 * the real array for a number, or the view for any other key, which the view's prototype then deals with.
 */
export class Port {
  /** The site of the method call or iteration that is about to use the view. */
  site = UNKNOWN_SITE;
  readonly isUnwatched: boolean;
  private readonly size: number;
  private readonly sizeBits: number;
  /** Indices below this take the fast path. */
  private readonly fastLength: number;

  constructor(
    readonly view: object,
    readonly data: Elements,
    /** Where element 0 lies in the simulated address space. */
    readonly address: number,
    readonly watcher: RegionWatcher,
  ) {
    this.size = data.BYTES_PER_ELEMENT;
    this.sizeBits = accessCode(0, false, this.size);
    this.isUnwatched = watcher.access === undefined;
    this.fastLength = this.isUnwatched ? data.length : 0;
  }

  /** `code` is the access code without the size. */
  access(key: unknown, code: number): object {
    if (typeof key !== 'number' || key >>> 0 !== key || key >= this.fastLength) return this.slowAccess(key, code);
    record(code | this.sizeBits, this.address + key * this.size);
    return this.data;
  }

  /** What to store into, before the value is known. */
  target(key: unknown): object {
    return typeof key === 'number' ? this.data : this.view;
  }

  /** A read and then a write, as `++` makes. */
  update(key: unknown, code: number): object {
    this.access(key, code);
    return this.access(key, code | WRITE_BIT);
  }

  /** One access of an affine loop, whose index began at `start` and moved by `slope`. */
  lane(code: number, start: number, slope: number): void {
    const { address, size } = this;
    addLane(code | this.sizeBits, address + start * size, slope * size, address, address + this.fastLength * size);
  }

  /** The same access to each element of [start, end). */
  sweep(code: number, start: number, end: number): void {
    if (this.isUnwatched) {
      this.lane(code, start, 1);
      endLoop(end - start);
    } else {
      for (let index = start; index < end; index++) this.access(index, code);
    }
  }

  read(index: number, site: number): void {
    this.access(index, site << SITE_SHIFT);
  }

  write(index: number, site: number): void {
    this.access(index, (site << SITE_SHIFT) | WRITE_BIT);
  }

  /** An access through a DataView or Atomics, by its offset in bytes, which is known to lie inside the view. */
  accessBytes(offset: number, size: number, isWrite: boolean, site: number, atomic: boolean): void {
    const code = accessCode(site, isWrite, size);
    this.watcher.access?.(this.address + offset, code, true, atomic);
    record(code, this.address + offset);
  }

  takeSite(): number {
    const { site } = this;
    this.site = UNKNOWN_SITE;
    return site;
  }

  private slowAccess(key: unknown, code: number): object {
    if (typeof key !== 'number') return this.view;
    const inView = Number.isInteger(key) && key >= 0 && key < this.data.length;
    const address = this.address + key * this.size;
    this.watcher.access?.(address, code | this.sizeBits, inView, false);
    // JavaScript ignores an index out of range, so it touches no memory.
    if (inView) record(code | this.sizeBits, address);
    return this.data;
  }
}

export function portOf(value: unknown): Port | undefined {
  const port = (value as { [PORT]?: unknown } | null | undefined)?.[PORT];
  return port instanceof Port ? port : undefined;
}

/** The real array behind a view, for questions about its shape; anything else as it is. */
export function unwrap<T>(value: T): T {
  return (portOf(value)?.data as T | undefined) ?? value;
}
