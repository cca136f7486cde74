import { type GraphEdge, type GraphTask, TaskGraph } from '../graph/task-graph.js';
import type { Engine } from '../scheduling/engine/engine.js';
import { DEPENDS, SKIPPED, SPAWNED, STARTED, STOLEN } from '../scheduling/engine/journal.js';
import { grown } from '../support/grow.js';
import type { Timeline } from './report.js';

// A task's row. KERNEL and WORKER are stored plus 1, so that 0 means "not spawned" and "not started".
const KERNEL = 0;
const PARENT = 1;
const PHASE = 2;
const WORKER = 3;
const VICTIM = 4;
const START = 5;
const END = 6;
const HAS_ENDED = 7;
const ROW = 8;

/** Keeps the journal's records, for the graph and the timeline. */
export class History {
  private rows = new Float64Array(256 * ROW);
  private count = 0;
  private readonly from: number[] = [];
  private readonly to: number[] = [];

  constructor(private readonly engine: Engine) {}

  add(what: number, id: number, a: number, b: number, c: number): void {
    if (what === DEPENDS) {
      this.from.push(a);
      this.to.push(id);
      return;
    }
    while (id * ROW >= this.rows.length) this.rows = grown(this.rows);
    this.count = Math.max(this.count, id + 1);
    const { rows } = this;
    const at = id * ROW;
    rows[at + KERNEL] = a + 1;
    if (what === SPAWNED) {
      rows[at + PARENT] = b;
      rows[at + PHASE] = c;
    } else if (what === STARTED || what >= STOLEN) {
      rows[at + WORKER] = b + 1;
      rows[at + VICTIM] = what === STARTED ? -1 : this.engine.policy.queueNodes[what - STOLEN];
      rows[at + START] = c;
    } else if (what !== SKIPPED) {
      rows[at + END] = c;
      rows[at + HAS_ENDED] = 1;
    }
  }

  graph(): TaskGraph {
    const tasks = this.ids((at) => this.rows[at + KERNEL] !== 0).map((id): GraphTask => {
      const parent = this.rows[id * ROW + PARENT];
      return { id, kernel: this.kernelName(id), phase: this.rows[id * ROW + PHASE], ...(parent >= 0 && { parent }) };
    });
    const edges = this.from.map((from, i): GraphEdge => [from, this.to[i]]);
    return new TaskGraph(
      tasks,
      edges.sort((one, other) => one[1] - other[1] || one[0] - other[0]),
    );
  }

  timeline(unit: Timeline['unit']): Timeline {
    const { settings } = this.engine;
    const id = this.ids((at) => this.rows[at + WORKER] !== 0 && this.rows[at + HAS_ENDED] !== 0);
    const column = (field: number): number[] => id.map((task) => this.rows[task * ROW + field]);
    // To the nanosecond: more digits would only lengthen the JSON.
    const times = (field: number): number[] => column(field).map((time) => Math.round(time * 1000) / 1000);
    const indices = new Map<string, number>();
    const kernel = id.map((task) => {
      const name = this.kernelName(task);
      if (!indices.has(name)) indices.set(name, indices.size);
      return indices.get(name) as number;
    });
    return {
      unit,
      kernels: [...indices.keys()],
      workerNodes: settings.workerNodes,
      id,
      kernel,
      worker: column(WORKER).map((worker) => worker - 1),
      start: times(START),
      end: times(END),
      stolenFrom: column(VICTIM),
      parent: column(PARENT),
      phase: column(PHASE),
      ...(settings.graph && { edges: { from: [...this.from], to: [...this.to] } }),
    };
  }

  private kernelName(id: number): string {
    return this.engine.kernels.get(this.rows[id * ROW + KERNEL] - 1).name;
  }

  /** The ids whose rows pass the test. Children get their parents' phases on the way. */
  private ids(wanted: (row: number) => boolean): number[] {
    const { rows } = this;
    const ids: number[] = [];
    for (let id = 0, at = 0; id < this.count; id++, at += ROW) {
      if (rows[at + PHASE] < 0) rows[at + PHASE] = rows[rows[at + PARENT] * ROW + PHASE];
      if (wanted(at)) ids.push(id);
    }
    return ids;
  }
}
