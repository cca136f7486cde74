import type { Scope } from '../../compiler/subset/scope.js';
import type { AddedCounters } from '../config/policy.js';
import { SparseTable } from '../parts/base/sparse-table.js';

const TOUCHED = 1;
const COHERENT = 2;

/** A core's TLB, as a classifier uses it. */
export interface Translator {
  /** The physical line for a virtual one. */
  translate(core: number, line: number): number;
  /** Removes the entry for a frame from one core's TLB. */
  shootDown(core: number, frame: number): void;
}

/** Physical lines, from `start` up to `end`. */
export interface LineRange {
  readonly start: number;
  readonly end: number;
}

/** Decides, on each private-cache miss, whether the line may skip the directory. */
export abstract class Classifier {
  static readonly scope: Scope = (code) => eval(code);

  /** What the last decision cost. */
  cycles = 0;
  coherentMisses = 0;
  nonCoherentMisses = 0;
  /** Distinct lines that missed, and those of them that ever did so coherently. */
  lines = 0;
  coherentLines = 0;
  private readonly history = new SparseTable();

  /**
   * `flushCycles` is the cost of flushing one non-coherent line. Where lines belong to hardware threads, `running` has
   * the thread that each core is serving, and the methods below concern that thread alone.
   */
  constructor(
    readonly flushCycles: number,
    readonly running?: Uint8Array,
  ) {}

  /** For a classifier that a program instructs: this range of virtual addresses needs no coherence on this core. */
  register?(core: number, address: number, size: number): void;
  /** Forgets a core's ranges. Its non-coherent lines have been flushed. */
  clear?(core: number): void;
  /** A core's ranges, and how they are entered on another. Those that do not fit there stay coherent. */
  ranges?(core: number): LineRange[];
  adopt?(core: number, ranges: readonly LineRange[]): void;
  /** What it adds to the report. */
  abstract counters(): AddedCounters;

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
