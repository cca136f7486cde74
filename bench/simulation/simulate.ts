import { fileURLToPath } from 'node:url';
import type { Classes } from '../../src/machine/parts/network/messages.js';
import type { SimulatedRunReport } from '../../src/runtime/report.js';
import { output } from '../support/measure.js';

export interface Run {
  readonly workload: string;
  readonly params: object;
  readonly options: object;
}

export interface Outcome {
  readonly report: SimulatedRunReport;
  /** Of the whole process. */
  readonly seconds: number;
  readonly peakBytes: number;
}

export function simulate(run: Run): Outcome {
  const start = performance.now();
  const text = output(process.execPath, [fileURLToPath(new URL('one-run.mjs', import.meta.url)), JSON.stringify(run)]);
  return { ...JSON.parse(text), seconds: (performance.now() - start) / 1000 };
}

export function bytesOf(classes: Classes): number {
  return Object.values(classes).reduce((sum, { bytes }) => sum + bytes, 0);
}

export function missRatio({ cores, accesses }: SimulatedRunReport): number {
  return cores.reduce((sum, core) => sum + core.readMisses + core.writeMisses, 0) / accesses;
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}
