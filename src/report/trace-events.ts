import { UsageError } from '../support/errors.js';
import { namesOf, nodeId, secondsPerTick } from './measures.js';
import { marked } from './sampling.js';
import type { RunResult } from './types.js';

const EVENTS_IN_A_PIECE = 4096;

function* eventsOf(report: RunResult, name: string, pid: number): Generator<object> {
  const { timeline } = report;
  if (!timeline) return;
  const microseconds = secondsPerTick(report) * 1e6;
  // Both ends are rounded to the viewer's nanoseconds, so that a task never seems to overlap the next.
  const nanoseconds = (time: number): number => Math.round(time * microseconds * 1000);
  const seat = report.backend === 'sim' ? 'core' : 'worker';
  yield { ph: 'M', name: 'process_name', pid, args: { name } };
  for (const [worker, node] of timeline.workerNodes.entries()) {
    const thread = { ph: 'M', pid, tid: worker + 1 };
    yield { ...thread, name: 'thread_name', args: { name: `${seat} ${worker} (node ${nodeId(report, node)})` } };
    yield { ...thread, name: 'thread_sort_index', args: { sort_index: node * timeline.workerNodes.length + worker } };
  }
  for (const [row, task] of timeline.id.entries()) {
    const [start, end] = [nanoseconds(timeline.start[row]), nanoseconds(timeline.end[row])];
    const [victim, parent] = [timeline.stolenFrom[row], timeline.parent[row]];
    yield {
      ph: 'X',
      name: timeline.kernels[timeline.kernel[row]],
      cat: victim >= 0 ? 'task,stolen' : 'task',
      pid,
      tid: timeline.worker[row] + 1,
      ts: start / 1000,
      dur: (end - start) / 1000,
      args: { task, ...(parent >= 0 && { parent }), ...(victim >= 0 && { stolenFromNode: nodeId(report, victim) }) },
    };
  }
}

/** Trace Event JSON for Perfetto, in pieces, as the whole may not fit a string. Each run is a process in it. */
export function renderTraceEvents(runs: RunResult | readonly RunResult[]): Iterable<string> {
  const reports = [runs].flat();
  if (reports.some(({ timeline }) => !timeline)) {
    throw new UsageError('this report has no task times; record them with --keep-tasks, or the option timeline: true');
  }
  return pieces(reports);
}

function* pieces(reports: readonly RunResult[]): Generator<string> {
  const names = namesOf(reports);
  let piece = '{"displayTimeUnit":"ns","traceEvents":[';
  let written = 0;
  for (const [i, report] of reports.entries()) {
    for (const event of eventsOf(report, marked(names[i], report), i + 1)) {
      piece += `${written > 0 ? ',' : ''}\n${JSON.stringify(event)}`;
      if (++written % EVENTS_IN_A_PIECE > 0) continue;
      yield piece;
      piece = '';
    }
  }
  yield `${piece}\n]}\n`;
}
