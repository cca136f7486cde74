import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';

export interface PrefetcherShape {
  readonly streams: number;
  /** Lines in flight for all streams together, and for one. */
  readonly depth: number;
  readonly distance: number;
  /** Misses of a new stream that are not prefetched. */
  readonly training: number;
}

// What is kept of a stream: its last line plus two, so that zero continues nothing; its misses; and its `due` time.
const LINE = 0;
const MISSES = 1;
const DUE = 2;
const FIELDS = 3;

/**
 * Every core's stream prefetcher, as a limit on the rate of lines. With n lines in flight, a line that takes c cycles
 * arrives c / n after the one before it (Little's law). A line's messages are sent when the core asks for it, so nothing
 * is fetched in vain.
 */
export class Prefetcher {
  static readonly scope: Scope = (code) => eval(code);

  /** For each core, its streams from the most recently used on. */
  private readonly table: Float64Array;
  /** For each core, when the lines asked for so far have had their share of the buffers. */
  private readonly due: Float64Array;
  private readonly streams: number;
  private readonly perDepth: number;
  private readonly perDistance: number;
  private readonly training: number;

  /** Each line stands for `factor` real ones. */
  constructor(
    private readonly clocks: Float64Array,
    { streams, depth, distance, training }: PrefetcherShape,
    private readonly factor: number,
  ) {
    this.table = newTable(Float64Array, clocks.length * streams * FIELDS);
    this.due = newTable(Float64Array, clocks.length);
    this.streams = streams;
    this.perDepth = 1 / depth;
    this.perDistance = 1 / distance;
    this.training = training;
  }

  /**
   * Notes a miss, and returns whether its line has been prefetched. Neighbouring samples are not neighbouring lines, so
   * under sampling the driver says whether the stream `isTrained`.
   */
  covers(core: number, line: number, isTrained: boolean): boolean {
    const { table } = this;
    const first = Math.imul(core, this.streams * FIELDS);
    const last = first + (this.streams - 1) * FIELDS;
    let at = first;
    while (at < last && Math.abs(table[at + LINE] - line - 2) > 1) at += FIELDS;
    const step = Math.abs(table[at + LINE] - line - 2);
    // A second miss on a line is a store that needs the right to write it.
    if (step === 0 && this.factor === 1) return false;
    const misses = step > 1 ? 1 : table[at + MISSES] + 1;
    const due = step > 1 ? 0 : table[at + DUE];
    for (let to = at + FIELDS - 1; to >= first + FIELDS; to--) table[to] = table[to - FIELDS];
    table[first + LINE] = line + 2;
    table[first + MISSES] = misses;
    table[first + DUE] = due;
    return this.factor === 1 ? misses > this.training : isTrained;
  }

  /** Charges the line that `covers` has just accepted. The core waits if it has caught up with the prefetcher. */
  deliver(core: number, cycles: number): void {
    const { table, clocks } = this;
    const stream = Math.imul(core, this.streams * FIELDS) + DUE;
    const now = clocks[core];
    const all = Math.max(this.due[core], now);
    const own = Math.max(table[stream], now);
    this.due[core] = all + cycles * this.perDepth;
    table[stream] = own + cycles * this.perDistance;
    // The prefetcher can be ahead by one real latency, or else by the line in hand.
    const lead = cycles / this.factor;
    clocks[core] = Math.max(now, Math.min(all, this.due[core] - lead), Math.min(own, table[stream] - lead));
  }

  /** When the latest line has had its share of the time. */
  dueTime(core: number): number {
    return Math.max(this.due[core], this.table[core * this.streams * FIELDS + DUE]);
  }
}
