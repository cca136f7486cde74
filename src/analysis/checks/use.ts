import type { AccessListener, WatchedRegion } from '../../traces/events/program.js';
import type { RegionTrail, TrailLane } from './races.js';

/** One access of each iteration of a loop. */
export interface Lane extends TrailLane {
  readonly use: Use;
}

/** Hears of the accesses through all the regions of a task. */
export interface UseJudge {
  access(use: Use, address: number, size: number, ref: number, inView: boolean, atomic: boolean): void;
  lane(lane: Lane): void;
  endLoop(iterations: number): void;
}

/** One region of a task, and what its declaration allows. */
export class Use implements AccessListener {
  /** False once another task has started. */
  isOpen = true;
  private readonly isWeak: boolean;
  /** For `out`: a flag for each element, row after row without the gaps. */
  private written: Uint8Array | undefined;
  private readonly isReadOnly: boolean;
  private readonly start: number;
  private readonly rows: number;
  private readonly rowBytes: number;
  private readonly strideBytes: number;
  private readonly elementSize: number;

  constructor(
    readonly region: WatchedRegion,
    readonly trail: RegionTrail,
    private readonly judge: UseJudge,
  ) {
    const { mode, address, rows, rowBytes, strideBytes, array } = region;
    this.written = mode === 'out' ? new Uint8Array((rows * rowBytes) / array.elementSize) : undefined;
    this.isReadOnly = mode === 'in';
    this.isWeak = region.isWeak === true;
    this.start = address;
    this.rows = rows;
    this.rowBytes = rowBytes;
    this.strideBytes = strideBytes;
    this.elementSize = array.elementSize;
  }

  close(): void {
    this.isOpen = false;
    this.written = undefined;
  }

  access(address: number, size: number, ref: number, inView: boolean, atomic: boolean): void {
    this.judge.access(this, address, size, ref, inView, atomic);
  }

  lane(address: number, size: number, ref: number, stride: number): void {
    this.judge.lane({ use: this, trail: this.trail, address, size, ref, stride });
  }

  endLoop(iterations: number): void {
    this.judge.endLoop(iterations);
  }

  /** The number of an address's element within the region, or -1 outside it. */
  elementAt(address: number): number {
    const offset = address - this.start;
    const row = this.rowAt(address);
    const inRow = offset - row * this.strideBytes;
    if (offset < 0 || row >= this.rows || inRow >= this.rowBytes) return -1;
    return Math.floor((row * this.rowBytes + inRow) / this.elementSize);
  }

  noteWrite(element: number, size: number): void {
    if (this.written === undefined) return;
    for (let i = 0; i * this.elementSize < size; i++) this.written[element + i] = 1;
  }

  mayRead(element: number): boolean {
    return this.written === undefined || this.written[element] === 1;
  }

  /** Whether this region alone allows an access. A store that it allows is noted. */
  allows(address: number, size: number, write: boolean): boolean {
    const element = this.elementAt(address);
    if (element < 0 || !this.isOpen || this.isWeak || (write ? this.isReadOnly : !this.mayRead(element))) return false;
    if (write) this.noteWrite(element, size);
    return true;
  }

  /** Whether it is sure to allow every access of a lane, whatever the loop's other lanes write. */
  allowsAll({ address, size, ref, stride }: Lane, iterations: number): boolean {
    const write = (ref & 1) === 1;
    const last = address + (iterations - 1) * stride;
    const first = this.elementAt(address);
    if (!this.isOpen || this.isWeak || size !== this.elementSize || (write && this.isReadOnly)) return false;
    if (first < 0 || this.elementAt(last) < 0) return false;
    const keepsColumn = stride % this.strideBytes === 0;
    const hasGaps = this.rowBytes !== this.strideBytes;
    if (hasGaps && !keepsColumn && this.rowAt(address) !== this.rowAt(last)) return false;
    const { written } = this;
    if (write || written === undefined) return true;
    const step = this.elementAt(address + stride) - first;
    for (let n = 0, at = first; n < iterations; n++, at += step) if (written[at] === 0) return false;
    return true;
  }

  /** Notes the stores of a lane that it allows. */
  noteAll({ address, ref, stride }: Lane, iterations: number): void {
    const { written } = this;
    if ((ref & 1) === 0 || written === undefined) return;
    const first = this.elementAt(address);
    const step = this.elementAt(address + stride) - first;
    for (let n = 0, at = first; n < iterations; n++, at += step) written[at] = 1;
  }

  private rowAt(address: number): number {
    return this.rows === 1 ? 0 : Math.floor((address - this.start) / this.strideBytes);
  }
}
