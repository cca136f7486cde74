import {
  RUNTIME_REF,
  type Site,
  type WatchedArray,
  type WatchedRegion,
  type WatchedTask,
} from '../../traces/events/program.js';
import { NO_ARRAY, NO_TASK, RUNTIME } from './ledger.js';

/** The addresses [from, to) go by one array's name. */
export interface Stretch {
  readonly name: string;
  readonly from: number;
  readonly to: number;
}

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

  /** It holds until the core's task changes or an array is added. A reduction's private copy counts as its array. */
  stretchAt(core: number, ref: number, address: number): Stretch {
    const { arrays } = this;
    const count = this.countUpTo(address);
    let from = count === 0 ? 0 : arrays[count - 1].address + arrays[count - 1].bytes;
    if (address < from) return { name: arrays[count - 1].name, from: arrays[count - 1].address, to: from };
    let to = count === arrays.length ? Number.POSITIVE_INFINITY : arrays[count].address;
    if (ref === RUNTIME_REF) return { name: RUNTIME, from, to };
    for (const region of this.tasks[core]?.regions ?? []) {
      const end = endOf(region);
      if (spans(region, address)) {
        return { name: region.array.name, from: Math.max(from, region.address), to: Math.min(to, end) };
      }
      if (address < region.address) to = Math.min(to, region.address);
      else from = Math.max(from, end);
    }
    return { name: NO_ARRAY, from, to };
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

function endOf({ address, rows, rowBytes, strideBytes }: WatchedRegion): number {
  return address + (rows - 1) * strideBytes + rowBytes;
}

function spans(region: WatchedRegion, address: number): boolean {
  return address >= region.address && address < endOf(region);
}
