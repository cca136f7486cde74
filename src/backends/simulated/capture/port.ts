import type { AccessListener } from '../../../traces/events/program.js';
import { accessCode, refOf, SITE_SHIFT, UNKNOWN_SITE, WRITE_BIT } from '../stream/access-code.js';
import { addLane, endLoop } from './loop-lanes.js';
import * as recorder from './recorder.js';

// V8 reads an imported name anew at each use, but compiles a module's own constants into the kernels' loops.
const { append, record } = recorder;

/** A typed array of any element type. The capture code moves elements about and never looks at them. */
export type Elements = Float64Array;

/** Hears of what a kernel does with one of its regions, while it runs. */
export interface RegionWatcher {
  /** If set, every access outside an affine loop takes the slow path. */
  readonly listener?: AccessListener;
  /** The call at `site` gave these bytes to code whose accesses cannot be counted. */
  estimated(site: number, address: number, bytes: number): void;
}

/** The hidden property under which a view keeps its port. */
export const PORT = Symbol('homenode.port');

/**
 * Counts the accesses to one view, which is a real typed array. Rewritten code passes each index through `access`,
 * `update` or `key`, and then indexes the array itself, so a fault here can spoil a count but never a value.
 */
export class Port {
  /** The site of the iteration that is about to use the view. */
  site = UNKNOWN_SITE;
  private readonly size: number;
  private readonly sizeBits: number;
  /** Indices below this take the fast path. Their offsets in bytes fit a signed word. */
  private readonly fastLength: number;

  constructor(
    readonly data: Elements,
    /** Where element 0 lies in the simulated address space. */
    readonly address: number,
    readonly watcher: RegionWatcher,
  ) {
    this.size = data.BYTES_PER_ELEMENT;
    this.sizeBits = accessCode(0, false, this.size);
    this.fastLength = watcher.listener === undefined ? Math.min(data.length, 0x7fffffff >> this.sizeBits) : 0;
  }

  /** `code` is the access code without the size. Returns the key to index with. */
  access(key: unknown, code: number): unknown {
    if (typeof key !== 'number') return this.accessByName(this.key(key), code);
    const { sizeBits } = this;
    if (key >>> 0 === key && key < this.fastLength) record(code | sizeBits, this.address + (key << sizeBits));
    else this.slowAccess(key, code);
    return key;
  }

  /** The same inside a loop that makes room for each iteration itself; see loading/fast-loop.ts. */
  accessInLoop(key: unknown, code: number): unknown {
    if (typeof key !== 'number' || key >>> 0 !== key || key >= this.fastLength) return this.access(key, code);
    const { sizeBits } = this;
    append(code | sizeBits, this.address + (key << sizeBits));
    return key;
  }

  /** An object is turned into a key here, so that its `toString` runs only once. */
  key(key: unknown): unknown {
    return typeof key === 'object' ? Reflect.ownKeys({ [key as never]: 0 })[0] : key;
  }

  /** A read and then a write, as `++` makes. */
  update(key: unknown, code: number): unknown {
    return this.access(this.access(key, code), code | WRITE_BIT);
  }

  /** One access of an affine loop, whose index began at `start` and moved by `slope`. */
  lane(code: number, start: number, slope: number): void {
    this.addLane(code, start, slope, this.watcher.listener);
  }

  /** The same access to each element of [start, end). */
  sweep(code: number, start = 0, end = this.data.length): void {
    this.lane(code, start, 1);
    endLoop(end - start);
  }

  /** A sweep of which the watcher does not hear. */
  sweepUnwatched(code: number, start = 0, end = this.data.length): void {
    this.addLane(code, start, 1, undefined);
    endLoop(end - start);
  }

  read(index: unknown, site: number): unknown {
    return this.access(index, site << SITE_SHIFT);
  }

  write(index: unknown, site: number): unknown {
    return this.access(index, (site << SITE_SHIFT) | WRITE_BIT);
  }

  readAll(site: number): void {
    this.sweep(site << SITE_SHIFT);
  }

  /** An access through a DataView or Atomics, by its offset in bytes, which is known to lie inside the view. */
  accessBytes(offset: number, size: number, isWrite: boolean, site: number, atomic: boolean): void {
    const code = accessCode(site, isWrite, size);
    this.watcher.listener?.access(this.address + offset, size, refOf(code), true, atomic);
    record(code, this.address + offset);
  }

  takeSite(): number {
    const { site } = this;
    this.site = UNKNOWN_SITE;
    return site;
  }

  private addLane(code: number, start: number, slope: number, listener: AccessListener | undefined): void {
    const { address, size } = this;
    const end = address + this.data.length * size;
    addLane(code | this.sizeBits, address + start * size, slope * size, address, end, listener);
  }

  /** Every key that a typed array takes for an index, valid or not, is the spelling of a number. */
  private accessByName(key: unknown, code: number): unknown {
    if (typeof key !== 'string' && typeof key !== 'bigint') return key;
    if (String(Number(key)) === String(key)) this.slowAccess(Number(key), code);
    return key;
  }

  private slowAccess(key: number, code: number): void {
    const inView = Number.isInteger(key) && key >= 0 && key < this.data.length;
    const address = this.address + key * this.size;
    this.watcher.listener?.access(address, this.size, refOf(code), inView, false);
    // JavaScript ignores an index out of range, so it touches no memory.
    if (inView) record(code | this.sizeBits, address);
  }
}

/** Asks nothing of an object that is not a view, since a Proxy would notice. */
export function portOf(value: unknown): Port | undefined {
  return ArrayBuffer.isView(value) ? (value as { [PORT]?: Port })[PORT] : undefined;
}
