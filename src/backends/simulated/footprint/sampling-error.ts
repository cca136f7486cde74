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
  private readonly misses = new Float64Array(GROUPS);
  private readonly interModule = new Float64Array(GROUPS);
  private counted = 0;

  constructor(private readonly machine: Machine) {}

  /** Charges the line with whatever has moved since the last call. */
  missed(line: number): void {
    const group = line - GROUPS * Math.floor(line / GROUPS);
    const interModuleBytes = this.machine.port.interModuleBytes();
    this.misses[group]++;
    this.interModule[group] += interModuleBytes - this.counted;
    this.counted = interModuleBytes;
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
