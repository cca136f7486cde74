import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';

const LINES = 256;
/** A line bounces if it is fought for twice within this many quanta and miss latencies. */
const WINDOW = 4;

/**
 * Notices lines that bounce between caches. A core that ran a quantum ahead would keep such a line for all that time,
 * so drivers keep strict time order until the bouncing has stopped.
 */
export class BouncingLines {
  static readonly scope: Scope = (code) => eval(code);

  /** Until this cycle, cores must not run ahead of each other. */
  until = Number.NEGATIVE_INFINITY;
  // Direct-mapped: the lines that stores have lately taken from other caches, and until when that counts as lately.
  private readonly lines = newTable(Float64Array, LINES).fill(-1);
  private readonly recentUntil = newTable(Float64Array, LINES);

  constructor(private readonly quantum: number) {}

  /** A store, issued `now`, took `cycles` to get a line that another cache held. */
  fought(line: number, now: number, cycles: number): void {
    const at = line & (LINES - 1);
    const until = now + WINDOW * (this.quantum + cycles);
    if (this.lines[at] === line && now < this.recentUntil[at]) this.until = Math.max(this.until, until);
    this.lines[at] = line;
    this.recentUntil[at] = until;
  }
}
