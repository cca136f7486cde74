import type { Scope } from '../../compiler/subset/scope.js';

const UNKNOWN = -1;

/**
 * Says when a policy's epoch is over. Whoever feeds a bare machine need not keep its cores' clocks together, so a
 * core that lags behind counts the epoch's length from its own time.
 */
export class Epochs {
  static readonly scope: Scope = (code) => eval(code);

  /** When the current epoch began. */
  start = 0;
  private length = 0;
  private readonly ends: Float64Array;

  constructor(cores: number) {
    this.ends = new Float64Array(cores);
  }

  /** If true, the next epoch has begun, and needs its length. */
  areOver(core: number, now: number): boolean {
    const { ends } = this;
    if (now < ends[core]) return false;
    if (ends[core] === UNKNOWN) ends[core] = Math.min(now, this.start) + this.length;
    if (now < ends[core]) return false;
    this.start = Math.max(now, this.start + this.length);
    return true;
  }

  setLength(cycles: number): void {
    this.length = cycles;
    this.ends.fill(UNKNOWN);
  }
}
