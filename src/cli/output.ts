import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { type AnyReport, type RunResult, runsOf } from '../report/types.js';
import { UsageError } from '../support/errors.js';
import { cannotWrite, checkWritable, writeAtomically } from '../support/output-files.js';
import { FAILED } from './errors.js';

export interface OutputFlags {
  json?: boolean;
  /** Prints every table, rather than about a screen. */
  verbose?: boolean;
  html?: string;
  timeline?: string;
  /** Leaves each task's row in the JSON. */
  keepTasks?: boolean;
}

/** A reader that has gone, as `head` does, is no error. */
export function print(text: string): Promise<void> {
  return new Promise((done, fail) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error && error.code !== 'EPIPE') fail(cannotWrite('standard output', error));
      else done();
    });
  });
}

export const printJson = (value: unknown, indent = 2): Promise<void> =>
  print(`${JSON.stringify(value, null, indent)}\n`);

/** Before a run: every output can be written, and overwrites neither an input nor another output. */
export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly (string | undefined)[]): void {
  const identity = (path: string): string =>
    existsSync(path) && !path.startsWith('/dev/') ? realpathSync(path) : resolve(path);
  const taken = new Set(inputs.flatMap((path) => (path && existsSync(path) ? identity(path) : [])));
  for (const path of outputs) {
    if (path === undefined) continue;
    checkWritable(path);
    if (taken.has(identity(path)))
      throw new UsageError(`${path} is also another file of this command; choose another name`);
    taken.add(identity(path));
  }
}

function withoutTasks(report: AnyReport): unknown {
  const strip = ({ timeline: _, ...rest }: RunResult): object => rest;
  return Array.isArray(report) ? report.map(strip) : strip(report as RunResult);
}

/** Prints first, so that a file that cannot be written loses no result. */
export async function deliver(report: AnyReport, flags: OutputFlags): Promise<void> {
  const { json, verbose, html, timeline, keepTasks } = flags;
  if (json) await (keepTasks ? printJson(report, 0) : printJson(withoutTasks(report)));
  else if (verbose) await print((await import('../report/text/index.js')).renderText(report));
  else await print((await import('../report/text/brief.js')).renderBrief(report));
  if (timeline !== undefined) {
    const { renderTraceEvents } = await import('../report/trace-events.js');
    await writeAtomically(timeline, renderTraceEvents(runsOf(report)));
    process.stderr.write(`Wrote ${timeline}\n`);
  }
  if (html !== undefined) {
    const { renderHtml } = await import('../report/html/index.js');
    await writeAtomically(html, await renderHtml(report));
    process.stderr.write(`Wrote ${html}\n`);
  }
}

/** As `deliver`, for runs that were just made: their faults decide the exit status. */
export async function deliverRuns(report: RunResult | readonly RunResult[], flags: OutputFlags): Promise<void> {
  await deliver(report, flags);
  if (runsOf(report).some(({ failed, findings }) => failed || findings?.length)) process.exitCode = FAILED;
}
