/**
 * What the commands do, as functions.
 * @module homenode/studies
 */

import type { AnyReport } from '../report/types.js';

export { readReport } from '../report/saved.js';
export type { StudyReport } from '../report/study.js';
export { renderText } from '../report/text/index.js';
export { renderTraceEvents } from '../report/trace-events.js';
export type { AnyReport, RunResult } from '../report/types.js';
export { type CompareOptions, compare } from './compare.js';
export type { Program } from './program.js';
export { type ReplayOptions, type ReplayReport, replay } from './replay.js';
export { type ReproduceOptions, reproduce } from './reproduce/index.js';
export { type RunOptions, run } from './run.js';
export type { SweepDefinition } from './sweep/definition.js';
export { type SweepOptions, sweep } from './sweep/index.js';
export type { SweepReport } from './sweep/results.js';

/** One page that needs no other file and no network. The chart libraries load on the first call. */
export async function renderHtml(report: AnyReport): Promise<string> {
  return (await import('../report/html/index.js')).renderHtml(report);
}
