import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Classes } from '../../src/machine/parts/network/messages.js';
import type { SimulatedRunReport } from '../../src/runtime/report.js';
import { folderWith, ROOT } from '../support/builds.js';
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

const PROGRAMS = ['one-run.mjs', 'gather.mjs'].map((file) => new URL(file, import.meta.url));
const folders = new Map<string, string>();

export function folderOf(build: string): string {
  if (!folders.has(build)) folders.set(build, folderWith(build, PROGRAMS));
  return folders.get(build) as string;
}

function argumentsFor(run: Run, build: string): string[] {
  return [join(folderOf(build), 'one-run.mjs'), JSON.stringify(run)];
}

export function simulate(run: Run, build = ROOT): Outcome {
  const args = argumentsFor(run, build);
  const start = performance.now();
  const text = output(process.execPath, args);
  return { ...JSON.parse(text), seconds: (performance.now() - start) / 1000 };
}

/** For runs that share the host, and so have no time of their own. */
export async function simulateLater(run: Run, build: string): Promise<Omit<Outcome, 'seconds'>> {
  return JSON.parse(
    (await promisify(execFile)(process.execPath, argumentsFor(run, build), { maxBuffer: 2 ** 26 })).stdout,
  );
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
