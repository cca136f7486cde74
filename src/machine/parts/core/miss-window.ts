import type { Scope } from '../base/specialise.js';

/** Sequential streams that a core's prefetcher follows at once. */
const STREAMS = 16;

/**
 * How long misses hold up their cores. A store waits in the store buffer, and a load that continues a sequential
 * stream has been prefetched, so these overlap, up to `core.outstanding` at once. Any other load blocks.
 */
export class MissWindow {
  static readonly scope: Scope = (code) => eval(code);

  /** For each core, when each of its miss registers is free again: a ring in rising order, from `earliest`. */
  private readonly freeAt: Float64Array;
  private readonly earliest: Uint8Array;
  /** For each core, the last line of each stream, plus two; and which stream to replace next. */
  private readonly streams: Float64Array;
  private readonly oldestStream: Uint8Array;

  constructor(
    private readonly clocks: Float64Array,
    private readonly size: number,
  ) {
    const cores = clocks.length;
    this.freeAt = new Float64Array(cores * this.size);
    this.earliest = new Uint8Array(cores);
    this.streams = new Float64Array(cores * STREAMS).fill(-1);
    this.oldestStream = new Uint8Array(cores);
  }

  /** Whether a miss on a virtual line lets its core go on. `isKnownTo` spares it the search for a stream. */
  overlaps(core: number, line: number, isKnownTo: boolean): boolean {
    return this.size > 1 && (isKnownTo || this.continuesStream(core, line));
  }

  /** Charges a miss that overlaps. It was issued at the core's present time, and takes `cycles`. */
  occupy(core: number, cycles: number): void {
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

  /** When the core's last outstanding miss completes, or its present time if that is later. */
  finishTime(core: number): number {
    let time = this.clocks[core];
    for (let register = core * this.size; register < (core + 1) * this.size; register++) {
      time = Math.max(time, this.freeAt[register]);
    }
    return time;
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
