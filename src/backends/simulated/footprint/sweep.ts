import type { TaskRegion } from '../../../scheduling/arguments/reader.js';
import { forEachRow, type Rows } from '../engine/registration.js';
import type { LineSample } from './line-sample.js';

export type SweptRegion = Rows & Pick<TaskRegion, 'mode'>;

/** One region as the real machine sees it. */
export interface RegionWalk {
  readonly address: number;
  readonly rows: number;
  readonly rowBytes: number;
  readonly strideBytes: number;
  readonly passes: number;
}

export function walkOf({ address, rows, cols, stride, elementSize }: Rows, passes: number): RegionWalk {
  return { address, rows, rowBytes: cols * elementSize, strideBytes: stride * elementSize, passes };
}

/** The sampled lines of one argument, in order and over and over. A list's regions follow one another. */
export class Sweep {
  readonly reads: boolean;
  readonly writes: boolean;
  /** Of the whole argument. */
  elements = 0;
  realLines = 0;
  samples = 0;
  /** The visits to make. */
  visits = 0;
  /** Four numbers for each run of consecutive samples, as `Sweeps` reads them. */
  readonly runs: number[] = [];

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

  private addRun(sample: LineSample, firstLine: number, endLine: number, continues: boolean): void {
    const start = sample.firstFrom(firstLine);
    const end = sample.firstFrom(endLine);
    this.realLines += endLine - firstLine;
    this.samples += end - start;
    if (start === end) return;
    // A sample that fell among the first lines would block for K of them. Where a run is sure of a sample, its first
    // lines are charged as they are instead, so that chance makes no straggler.
    const isLong = sample.factor > this.training && endLine - firstLine >= 2 * sample.factor;
    const isSequential = continues || isLong || sample.realLine(start) >= firstLine + this.training;
    this.runs.push(start, end, +isSequential, isLong && !continues ? this.training : 0);
  }
}
