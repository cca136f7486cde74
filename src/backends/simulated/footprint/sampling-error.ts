import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import { remainder } from '../../../compiler/subset/whole.js';
import type { Machine } from '../../../machine/machine.js';

/** A prime, so that the groups do not fall in step with nodes, banks or sets. */
const GROUPS = 61;

/** Relative standard errors: 0.01 is 1%. */
export interface SamplingErrors {
  /** Of the first-level misses, and so roughly of all traffic. */
  readonly misses: number;
  /** Of the bytes that move between modules; absent if none did. */
  readonly interModule?: number;
}

/** Deals the sampled lines into groups, each a sparser sample of its own, and sees how far those disagree. */
export class SamplingError {
  static readonly scope: Scope = (code) => eval(code);

  /** All the misses, and the sums of their cycles. */
  count = 0;
  latency = 0;
  wait = 0;
  private readonly misses = newTable(Float64Array, GROUPS);
  private readonly interModule = newTable(Float64Array, GROUPS);
  private counted = 0;

  constructor(private readonly port: Machine['port']) {}

  /** Charges the line with whatever has moved since the last call. */
  missed(line: number): void {
    const group = remainder(line, GROUPS);
    const interModuleBytes = this.port.interModuleBytes();
    this.misses[group]++;
    this.interModule[group] += interModuleBytes - this.counted;
    this.counted = interModuleBytes;
    this.count++;
    this.latency += this.port.lastLatency();
    this.wait += this.port.lastWait();
  }

  estimate(): SamplingErrors {
    return {
      misses: standardError(this.misses),
      ...(this.counted > 0 && { interModule: standardError(this.interModule) }),
    };
  }
}

function standardError(totals: Float64Array): number {
  const mean = totals.reduce((sum, total) => sum + total) / GROUPS;
  // With nothing seen, nothing is known.
  if (mean === 0) return 1;
  const variance = totals.reduce((sum, total) => sum + (total - mean) ** 2, 0) / (GROUPS - 1);
  return Number((Math.sqrt(variance / GROUPS) / mean).toPrecision(2));
}
