import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import { asWhole } from '../../../compiler/subset/whole.js';
import type { Sweep } from './sweep.js';

// A run is the consecutive samples from START up to END.
const START = 0;
const END = 1;
/** 1 if its first sample continues a run of real lines, as a prefetcher would see it. */
const IS_SEQUENTIAL = 2;
/** The real lines that came before the prefetcher had found it, if it is a long one. */
const UNTRAINED = 3;
const RUN = 4;

// A sweep: the visits to make and those made, its last sample and the run of that, where its runs lie, and its mode.
const VISITS = 0;
const DONE = 1;
const LINE = 2;
const LINE_END = 3;
const NEXT_RUN = 4;
const FIRST_RUN = 5;
const RUNS_END = 6;
const READS = 7;
const WRITES = 8;
const SWEEP = 9;

/** Goes through a task's sweeps side by side, each at its own pace, so that all end together, as in a streaming kernel. */
export class Sweeps {
  static readonly scope: Scope = (code) => eval(code);

  /** The sample that `advance` moved to, and what the task does with it. */
  line = 0;
  reads = false;
  writes = false;
  isSequential = false;
  untrained = Number.NaN;
  /** The sweeps, up to `end`, and then their runs. */
  private fields = newTable(Float64Array, 0);
  private end = 0;

  load(sweeps: readonly Sweep[]): void {
    let free = sweeps.length * SWEEP;
    const length = sweeps.reduce((sum, { runs }) => sum + runs.length, free);
    if (length > this.fields.length) this.fields = grownTable(this.fields, 2 * length);
    const { fields } = this;
    this.end = free;
    for (let index = 0, at = 0; index < sweeps.length; index++, at += SWEEP) {
      const { visits, runs, reads, writes } = sweeps[index];
      fields[at + VISITS] = visits;
      fields[at + DONE] = fields[at + LINE] = fields[at + LINE_END] = 0;
      fields[at + NEXT_RUN] = fields[at + FIRST_RUN] = free;
      for (const number of runs) fields[free++] = number;
      fields[at + RUNS_END] = free;
      fields[at + READS] = +reads;
      fields[at + WRITES] = +writes;
    }
  }

  advance(): void {
    const { fields } = this;
    const at = this.mostBehind();
    fields[at + DONE]++;
    this.isSequential = true;
    this.untrained = 0;
    if (++fields[at + LINE] >= fields[at + LINE_END]) this.enterRun(at);
    this.line = asWhole(fields[at + LINE]);
    this.reads = fields[at + READS] !== 0;
    this.writes = fields[at + WRITES] !== 0;
  }

  private enterRun(at: number): void {
    const { fields } = this;
    const run = asWhole(fields[at + NEXT_RUN]);
    fields[at + NEXT_RUN] = run + RUN < fields[at + RUNS_END] ? run + RUN : fields[at + FIRST_RUN];
    fields[at + LINE] = fields[run + START];
    fields[at + LINE_END] = fields[run + END];
    this.isSequential = fields[run + IS_SEQUENTIAL] !== 0;
    this.untrained = fields[run + UNTRAINED];
  }

  private mostBehind(): number {
    const { fields, end } = this;
    let chosen = 0;
    for (let at = SWEEP; at < end; at += SWEEP) {
      if ((fields[at + DONE] + 0.5) * fields[chosen + VISITS] < (fields[chosen + DONE] + 0.5) * fields[at + VISITS]) {
        chosen = at;
      }
    }
    return chosen;
  }
}
