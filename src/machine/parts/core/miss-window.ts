import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import type { Prefetcher } from './prefetcher.js';

/** Sequential streams that a perfect prefetcher follows at once. */
const STREAMS = 16;

/**
 * How long misses hold up their cores. Stores overlap in the fill buffers, `size` at once, and loads block, unless a
 * prefetcher has covered them. A perfect one puts every load that continues a sequential stream in the fill buffers too.
 */
export class MissWindow {
  static readonly scope: Scope = (code) => eval(code);

  /** For each core, when each of its miss registers is free again: a ring in rising order, from `earliest`. */
  private readonly freeAt: Float64Array;
  private readonly earliest: Uint8Array;
  /** For each core, the last line of each stream, plus two; and which stream to replace next. */
  private readonly streams: Float64Array;
  private readonly oldestStream: Uint8Array;
  /** For each core, when the latest miss that holds no register ends. */
  private readonly lastArrival: Float64Array;
  /** Under sampling, for each core: when its misses so far have had their share of the registers. */
  private readonly due: Float64Array;
  /** And when it went on after the last of them. */
  private readonly resumed: Float64Array;
  private readonly prefetcher: Prefetcher | undefined;
  private readonly isPerfect: boolean;

  /** Each line stands for `factor` real ones. */
  constructor(
    private readonly clocks: Float64Array,
    private readonly size: number,
    prefetcher: Prefetcher | 'perfect' | 'none',
    private readonly factor: number,
  ) {
    const cores = clocks.length;
    this.prefetcher = typeof prefetcher === 'object' ? prefetcher : undefined;
    this.isPerfect = prefetcher === 'perfect';
    this.lastArrival = newTable(Float64Array, cores);
    this.due = newTable(Float64Array, cores);
    this.resumed = newTable(Float64Array, cores);
    this.freeAt = newTable(Float64Array, cores * this.size);
    this.earliest = newTable(Uint8Array, cores);
    this.streams = newTable(Float64Array, cores * STREAMS).fill(-1);
    this.oldestStream = newTable(Uint8Array, cores);
  }

  /**
   * Charges a miss on a virtual line, which was issued at the core's present time and takes `cycles`. If the driver says
   * that it `isStreamed`, a perfect prefetcher need not search for its stream.
   */
  charge(core: number, line: number, write: boolean, isStreamed: boolean, cycles: number): void {
    if (this.prefetcher?.covers(core, line, isStreamed)) {
      this.arrive(core, cycles);
      this.prefetcher.deliver(core, cycles);
    } else if (this.size > 1 && (write || (this.isPerfect && (isStreamed || this.continuesStream(core, line))))) {
      this.occupy(core, cycles);
    } else {
      this.clocks[core] += cycles;
    }
  }

  /** Charges a miss that overlaps. It was issued at the core's present time, and takes `cycles`. */
  occupy(core: number, cycles: number): void {
    if (this.factor > 1) this.pace(core, cycles);
    else this.takeRegister(core, cycles);
  }

  /** When the core's last outstanding miss completes, or its present time if that is later. */
  finishTime(core: number): number {
    let time = Math.max(this.clocks[core], this.lastArrival[core]);
    for (let register = core * this.size; register < (core + 1) * this.size; register++) {
      time = Math.max(time, this.freeAt[register]);
    }
    return time;
  }

  /** Waits for every miss. A sampling driver then sets the clock back, so no trace of them may stay. */
  drain(core: number): void {
    this.clocks[core] = this.finishTime(core);
    this.lastArrival[core] = 0;
    this.due[core] = 0;
  }

  /** Under sampling: waits until the last sample has had its share of the time, which no later one will overlap. */
  settle(core: number): void {
    if (this.factor === 1) return;
    this.clocks[core] = Math.max(this.clocks[core], this.due[core], this.prefetcher?.dueTime(core) ?? 0);
  }

  /**
   * A sample stands for many lines, which pass through the registers at the rate of Little's law. If it took a register
   * itself, a task with fewer samples than registers would never wait.
   */
  private pace(core: number, cycles: number): void {
    const { clocks, due, resumed, size } = this;
    const start = Math.max(due[core], clocks[core]);
    // A register that the core has waited for lies idle until the core has worked its way to the next miss.
    const idle = due[core] === 0 ? 0 : Math.min(clocks[core] - resumed[core], cycles / Math.max(1, size - 1));
    this.arrive(core, cycles);
    due[core] = start + (cycles + idle) / size;
    clocks[core] = Math.max(clocks[core], Math.min(start, due[core] - cycles / this.factor));
    resumed[core] = clocks[core];
  }

  private arrive(core: number, cycles: number): void {
    this.lastArrival[core] = this.clocks[core] + cycles;
  }

  private takeRegister(core: number, cycles: number): void {
    const { clocks, freeAt, size } = this;
    // The miss takes the register that was free first, and the core goes on once any register is free again.
    const base = core * size;
    const done = clocks[core] + cycles;
    let at = this.earliest[core];
    const next = at + 1 === size ? 0 : at + 1;
    while (at !== next) {
      const before = at === 0 ? size - 1 : at - 1;
      if (freeAt[base + before] <= done) break;
      freeAt[base + at] = freeAt[base + before];
      at = before;
    }
    freeAt[base + at] = done;
    this.earliest[core] = next;
    if (freeAt[base + next] > clocks[core]) clocks[core] = freeAt[base + next];
  }

  private continuesStream(core: number, line: number): boolean {
    const { streams } = this;
    const first = core * STREAMS;
    const before = line + 1;
    const after = line + 3;
    for (let stream = first; stream < first + STREAMS; stream++) {
      const last = streams[stream];
      if (last === before || last === after) {
        streams[stream] = line + 2;
        return true;
      }
    }
    streams[first + this.oldestStream[core]] = line + 2;
    this.oldestStream[core] = (this.oldestStream[core] + 1) % STREAMS;
    return false;
  }
}
