import type { HostReport, Runtime } from '../../index.js';

/** What a computation does in all: arithmetic operations, or the bytes that it must read and write at the least. */
export type Work = { readonly flops: number } | { readonly bytes: number };

const rates = new WeakMap<Runtime, HostReport['rate']>();

export function recordRate(rt: Runtime, work: Work, seconds: number): void {
  const [amount, unit] = 'flops' in work ? [work.flops, 'GFLOP/s' as const] : [work.bytes, 'GB/s' as const];
  if (amount > 0 && seconds > 0) rates.set(rt, { value: amount / seconds / 1e9, unit, seconds });
}

/** The speed of the last workload that this runtime ran. It stands apart from the result, which is the same in each run. */
export function rateOf(rt: Runtime): HostReport['rate'] {
  return rates.get(rt);
}
