import type { MachineContext } from '../../protocol/context.js';

/** Sequential streams that a core's prefetcher follows at once. */
const STREAMS = 16;

/**
 * How long misses hold up their cores. A store waits in the store buffer, and a load that continues a sequential
 * stream has been prefetched, so these overlap, up to `core.outstanding` at once. Any other load blocks.
 */
export class MissWindow {
  private readonly size: number;
  private readonly clocks: Float64Array;
  /** For each core, when each of its miss registers is free again: a ring in rising order, from `earliest`. */
  private readonly freeAt: Float64Array;
  private readonly earliest: Uint8Array;
  /** For each core, the last line of each stream, plus two; and which stream to replace next. */
  private readonly streams: Float64Array;
  private readonly oldestStream: Uint8Array;

  constructor({ config, clocks }: MachineContext) {
    this.size = config.core.outstanding;
    this.clocks = clocks;
    this.freeAt = new Float64Array(config.cores * this.size);
    this.earliest = new Uint8Array(config.cores);
    this.streams = new Float64Array(config.cores * STREAMS).fill(-1);
    this.oldestStream = new Uint8Array(config.cores);
  }

  /** Charges a miss that was issued at the core's present time and takes `cycles`. `line` is virtual. */
  charge(core: number, line: number, overlaps: boolean, cycles: number): void {
    const { clocks, freeAt, size } = this;
    if (size === 1 || !(overlaps || this.continuesStream(core, line))) {
      clocks[core] += cycles;
      return;
    }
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
