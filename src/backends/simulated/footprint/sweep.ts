import type { TaskRegion } from '../../../scheduling/arguments/reader.js';
import { forEachRow, type Rows } from '../engine/registration.js';
import type { LineSample } from './line-sample.js';

export type SweptRegion = Rows & Pick<TaskRegion, 'mode'>;

/** The sampled lines of one argument, in order and over and over. A list's regions follow one another. */
export class Sweep {
  readonly reads: boolean;
  readonly writes: boolean;
  /** Of the whole argument. */
  elements = 0;
  realLines = 0;
  samples = 0;
  /** The sample that `advance` moved to, and whether it continues a run of real lines, as a prefetcher would see it. */
  line = 0;
  isSequential = false;
  /** The visits to make, and those made. */
  visits = 0;
  done = 0;
  /** Runs of consecutive samples, and whether the first of each continues a run of real lines. */
  private readonly runs: { start: number; end: number; isSequential: boolean }[] = [];
  private run = -1;
  private runEnd = 0;

  /** A prefetcher follows a run of lines after the first `training`. */
  constructor(
    regions: readonly SweptRegion[],
    sample: LineSample,
    lineSize: number,
    private readonly training: number,
  ) {
    const [{ mode }] = regions;
    this.reads = mode !== 'out';
    this.writes = mode !== 'in' && mode !== 'untracked';
    let lastEnd = -1;
    for (const region of regions) {
      this.elements += region.rows * region.cols;
      forEachRow(region, (address, bytes) => {
        const first = Math.floor(address / lineSize);
        const end = Math.ceil((address + bytes) / lineSize);
        // A line that the row before ended in is visited once.
        const from = first === lastEnd - 1 ? lastEnd : first;
        this.addRun(sample, from, end, from === lastEnd);
        lastEnd = end;
      });
    }
  }

  advance(): void {
    this.done++;
    this.isSequential = true;
    if (++this.line < this.runEnd) return;
    this.run = (this.run + 1) % this.runs.length;
    const { start, end, isSequential } = this.runs[this.run];
    this.line = start;
    this.runEnd = end;
    this.isSequential = isSequential;
  }

  private addRun(sample: LineSample, firstLine: number, endLine: number, continues: boolean): void {
    const start = sample.firstFrom(firstLine);
    const end = sample.firstFrom(endLine);
    this.realLines += endLine - firstLine;
    this.samples += end - start;
    if (start < end)
      this.runs.push({ start, end, isSequential: continues || sample.realLine(start) >= firstLine + this.training });
  }
}
