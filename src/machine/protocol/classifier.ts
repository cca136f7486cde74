import { SparseTable } from '../parts/base/sparse-table.js';

const TOUCHED = 1;
const COHERENT = 2;

/** Decides, on each private-cache miss, whether the line may skip the directory. */
export abstract class Classifier {
  /** What the last decision cost. */
  cycles = 0;
  coherentMisses = 0;
  nonCoherentMisses = 0;
  /** Distinct lines that missed, and those of them that ever did so coherently. */
  lines = 0;
  coherentLines = 0;
  private readonly history = new SparseTable();

  isNonCoherent(core: number, line: number): boolean {
    const nonCoherent = this.classify(core, line);
    if (nonCoherent) this.nonCoherentMisses++;
    else this.coherentMisses++;
    const before = this.history.get(line);
    const now = nonCoherent ? TOUCHED : COHERENT;
    if (now > before) {
      this.history.set(line, now);
      if (before === 0) this.lines++;
      if (now === COHERENT) this.coherentLines++;
    }
    return nonCoherent;
  }

  /** `line` is physical. */
  protected abstract classify(core: number, line: number): boolean;
}
