import {
  RUNTIME_REF,
  type Site,
  type WatchedArray,
  type WatchedRegion,
  type WatchedTask,
} from '../../traces/events/program.js';
import { NO_ARRAY, NO_TASK, RUNTIME } from './ledger.js';

const HINTS = 1024;
const NOWHERE: WatchedArray = { name: NO_ARRAY, address: 0, bytes: 0, elementSize: 1 };

/** What keeps a store apart from the accesses of other cores. */
export type Protection = 'dependence' | 'lock' | 'none';

/** Knows which task runs on each core, and which array lies at an address. */
export class ProgramMap {
  readonly tasks: (WatchedTask | undefined)[];
  /** How many locks each core holds. */
  readonly locks: Int32Array;
  /** The size of all the arrays of each name. */
  readonly bytesByName = new Map<string, number>();
  /** By rising address. */
  private readonly arrays: WatchedArray[] = [];
  /** The array that each ref used last. */
  private readonly hints = new Array<WatchedArray>(HINTS).fill(NOWHERE);
  private readonly atomicSites = new Map<number, boolean>();

  constructor(
    cores: number,
    private readonly siteOf: (id: number) => Site | undefined,
  ) {
    this.tasks = new Array(cores).fill(undefined);
    this.locks = new Int32Array(cores);
  }

  addArray(array: WatchedArray): void {
    if (array.bytes === 0) return;
    this.arrays.splice(this.countUpTo(array.address), 0, array);
    this.bytesByName.set(array.name, (this.bytesByName.get(array.name) ?? 0) + array.bytes);
  }

  kernelOf(core: number, ref: number): string {
    return ref === RUNTIME_REF ? RUNTIME : (this.tasks[core]?.kernel ?? NO_TASK);
  }

  /** A reduction's private copy counts as its array. */
  arrayOf(core: number, ref: number, address: number): string {
    let array = this.hints[ref & (HINTS - 1)];
    if (holds(array, address)) return array.name;
    const count = this.countUpTo(address);
    array = count === 0 ? NOWHERE : this.arrays[count - 1];
    if (holds(array, address)) {
      this.hints[ref & (HINTS - 1)] = array;
      return array.name;
    }
    if (ref === RUNTIME_REF) return RUNTIME;
    return this.tasks[core]?.regions.find((region) => spans(region, address))?.array.name ?? NO_ARRAY;
  }

  protectionOf(core: number, ref: number, address: number): Protection {
    if (this.locks[core] > 0 || ref === RUNTIME_REF || this.isAtomic(ref >> 1)) return 'lock';
    if (this.arrays.length === 0) return 'none';
    // In a task program, a store outside the task's regions folds a reduction, which the runtime orders.
    const mode = this.tasks[core]?.regions.find((region) => region.mode !== 'in' && spans(region, address))?.mode;
    if (mode === 'untracked' || mode === 'concurrent') return 'none';
    return mode === 'commutative' ? 'lock' : 'dependence';
  }

  private isAtomic(site: number): boolean {
    let atomic = this.atomicSites.get(site);
    if (atomic === undefined) {
      atomic = this.siteOf(site)?.text.startsWith('Atomics.') ?? false;
      this.atomicSites.set(site, atomic);
    }
    return atomic;
  }

  /** How many arrays start at or below an address. */
  private countUpTo(address: number): number {
    let low = 0;
    for (let high = this.arrays.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.arrays[middle].address <= address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

function holds(array: WatchedArray, address: number): boolean {
  return address >= array.address && address < array.address + array.bytes;
}

function spans({ address: start, rows, rowBytes, strideBytes }: WatchedRegion, address: number): boolean {
  return address >= start && address < start + (rows - 1) * strideBytes + rowBytes;
}
