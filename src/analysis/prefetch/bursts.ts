import type { MachineConfig } from '../../machine/config/schema.js';
import { UsageError } from '../../support/errors.js';
import { mix32 } from '../../support/random.js';
import { formatBytes } from '../../support/units.js';
import { LineFilter } from './line-filter.js';

/** In place of a ref: the core lost the line at this address to another core, a directory or a flush. */
export const LOST = -2;

const BURST_EVENTS = 2 ** 13;
const MOST_EVENTS = 2 ** 20;
/** Every burst keeps a copy of the filter, and every prediction searches a set. */
const MOST_LINES = 2 ** 14;
const MOST_WAYS = 16;

/** Consecutive events of one core. */
export interface Burst {
  /** The core's filter before the first of them. */
  readonly filter: LineFilter;
  readonly refs: number[];
  readonly addresses: number[];
  /** The core's count of instructions at each. */
  readonly times: number[];
  /** Whether the core's later events are missing from it. */
  isCut: boolean;
}

export const isLoad = (ref: number): boolean => ref >= 0 && ref % 2 === 0;
/** Only an access with a place in the source can be followed by a prefetch. */
export const hasSource = (ref: number): boolean => ref > 1;

interface CoreTrace {
  readonly filter: LineFilter;
  burst: Burst | undefined;
  /** Events until the next burst begins. */
  left: number;
  time: number;
}

/** Bursty tracing in bounded memory. Each burst draws a lot, and those with the lowest lots are kept. */
export class BurstyTrace {
  accesses = 0;
  private readonly cores = new Map<number, CoreTrace>();
  private readonly lots = new Map<Burst, number>();
  private readonly sets: number;
  private readonly ways: number;
  private readonly lineSize: number;
  private highestLot = 2 ** 32;
  private drawn = 0;
  private events = 0;

  constructor(
    { l1, lineSize }: Pick<MachineConfig, 'l1' | 'lineSize'>,
    private readonly mostEvents = MOST_EVENTS,
  ) {
    if (l1.size > MOST_LINES * lineSize) {
      const most = formatBytes(MOST_LINES * lineSize);
      throw new UsageError(`prefetch advises for a first-level cache of up to ${most}; use a smaller l1.size.`);
    }
    this.lineSize = lineSize;
    this.ways = Math.min(l1.ways, MOST_WAYS);
    this.sets = Math.round(l1.size / lineSize / this.ways);
  }

  /** `instructions` are those since the core's last access, this one included. */
  access(core: number, ref: number, address: number, instructions: number): void {
    const trace = this.traceOf(core);
    this.accesses++;
    trace.time += instructions;
    this.keep(trace, ref, address);
    trace.filter.touch(Math.floor(address / this.lineSize));
  }

  lose(core: number, line: number): void {
    const trace = this.traceOf(core);
    if (!trace.filter.has(line)) return;
    this.keep(trace, LOST, line * this.lineSize);
    trace.filter.remove(line);
  }

  bursts(): Burst[] {
    return [...this.lots.keys()];
  }

  private traceOf(core: number): CoreTrace {
    let trace = this.cores.get(core);
    if (trace === undefined) {
      trace = { filter: LineFilter.empty(this.sets, this.ways), burst: undefined, left: 0, time: 0 };
      this.cores.set(core, trace);
    }
    return trace;
  }

  private keep(trace: CoreTrace, ref: number, address: number): void {
    if (trace.left === 0) this.begin(trace);
    trace.left--;
    const { burst } = trace;
    if (burst === undefined) return;
    burst.refs.push(ref);
    burst.addresses.push(address);
    burst.times.push(trace.time);
    if (++this.events > this.mostEvents) this.dropOne();
  }

  private begin(trace: CoreTrace): void {
    const lot = mix32(++this.drawn) >>> 0;
    if (trace.burst) trace.burst.isCut = true;
    trace.left = BURST_EVENTS;
    trace.burst = undefined;
    if (lot >= this.highestLot) return;
    trace.burst = { filter: trace.filter.copy(), refs: [], addresses: [], times: [], isCut: false };
    this.lots.set(trace.burst, lot);
  }

  private dropOne(): void {
    const [burst, lot] = [...this.lots].reduce((a, b) => (b[1] > a[1] ? b : a));
    this.highestLot = lot;
    this.events -= burst.refs.length;
    this.lots.delete(burst);
    for (const trace of this.cores.values()) if (trace.burst === burst) trace.burst = undefined;
  }
}
