import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { coreTotals } from '../../report/measures.js';
import { readReport } from '../../report/saved.js';
import type { RunResult } from '../../report/types.js';
import { isUsageError, UsageError } from '../../support/errors.js';
import { cannotWrite, checkWritable, writeAtomically } from '../../support/output-files.js';
import type { Failure } from '../parallel/failure.js';
import type { Outcome } from '../parallel/processes.js';

export const RESULTS_CSV = 'results.csv';
export const RESULTS_JSON = 'results.json';
const REPORTS = 'reports';
const FAILURES = 'failures';

/** Drops what grows with the machine or the program, so that ten thousand reports fit in memory. */
function totalsOnly(report: RunResult): RunResult {
  const { config, cores, traffic, profile } = report;
  if (!config.machine || !cores || !traffic) return report;
  return {
    ...report,
    config: { ...config, machine: { ...config.machine, distances: [] } },
    cores: [coreTotals(report) as (typeof cores)[number]],
    traffic: { ...traffic, nodeToNode: undefined },
    profile: profile && { ...profile, kernels: [], arrays: [], lines: [], refs: [], cores: [] },
  };
}

/**
 * A sweep's output folder. A point's file is named by the digest of all that decides its result, and appears
 * whole or not at all, so a file that exists is valid for ever and writers need no lock.
 */
export class SweepStore {
  readonly folder: string;

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  /** Makes the folder ready, refusing one in which other people's files would be overwritten. */
  async prepare(): Promise<void> {
    const taken = [RESULTS_CSV, RESULTS_JSON].find((name) => existsSync(this.path(name)));
    if (taken && !existsSync(this.path(REPORTS)) && !existsSync(this.path(FAILURES))) {
      throw new UsageError(`${this.path(taken)} was not written by a sweep; move it, or choose another folder`);
    }
    // Refuses the folder of a newer version.
    if (existsSync(this.path(RESULTS_JSON))) await readReport(this.path(RESULTS_JSON));
    try {
      for (const name of [REPORTS, FAILURES]) await mkdir(this.path(name), { recursive: true });
    } catch (error) {
      throw cannotWrite(this.folder, error);
    }
    for (const name of [RESULTS_CSV, RESULTS_JSON, this.reportName('any')]) checkWritable(this.path(name));
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  /** Relative to the folder. */
  reportName(key: string): string {
    return `${REPORTS}/${key}.json`;
  }

  saveReport(key: string, report: RunResult): Promise<void> {
    return writeAtomically(this.path(this.reportName(key)), `${JSON.stringify(report)}\n`);
  }

  saveFailure(key: string, failure: Failure): Promise<void> {
    return writeAtomically(this.failurePath(key), `${JSON.stringify({ schema: 1, ...failure })}\n`);
  }

  /** The report's totals, or the failure. Undefined if the point has not run, or its file has been damaged since. */
  async outcome(key: string): Promise<Outcome<RunResult> | undefined> {
    try {
      return { ok: true, value: totalsOnly((await readReport(this.path(this.reportName(key)))) as RunResult) };
    } catch (error) {
      if (!isUsageError(error)) throw error;
    }
    try {
      return { ok: false, failure: JSON.parse(await readFile(this.failurePath(key), 'utf8')) as Failure };
    } catch {
      return undefined;
    }
  }

  async forget(key: string): Promise<void> {
    await rm(this.failurePath(key), { force: true });
    await rm(this.path(this.reportName(key)), { force: true });
  }

  /** The keys that have an outcome. Listing also refreshes what a network file system has cached. */
  async recorded(): Promise<Set<string>> {
    const names = [...(await readdir(this.path(REPORTS))), ...(await readdir(this.path(FAILURES)))];
    return new Set(names.filter((name) => name.endsWith('.json')).map((name) => name.slice(0, -'.json'.length)));
  }

  private failurePath(key: string): string {
    return this.path(`${FAILURES}/${key}.json`);
  }
}
