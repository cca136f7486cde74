import type { Scope } from '../../compiler/subset/scope.js';
import type { Table } from '../../compiler/subset/tables.js';
import { grownTable, newTable } from '../../compiler/subset/tables.js';
import { asWhole, log2, shifted } from '../../compiler/subset/whole.js';
import type { AccessParts, LineAccesses } from './line-accesses.js';
import type { Tiers } from './tiers.js';

/** Events in columns. Kind 0 is a load and kind 1 a store; any other is the driver's own. */
export interface EventList {
  readonly length: number;
  readonly kinds: Uint8Array;
  readonly cores: Int32Array;
  readonly addresses: Float64Array;
  readonly sizes: Float64Array;
}

/**
 * Serves events that have an order and no times, as those of a trace do. The order stands for the times: a core that
 * has fallen more than the machine's quantum behind the latest event was idle, and catches up.
 */
export class OrderedAccesses {
  static readonly scope: Scope = (code) => eval(code);
  /** The earliest time at which the next event may start. */
  private readonly horizon = newTable(Float64Array, 1);
  private readonly clocks: Float64Array;
  private readonly quantum: number;
  private readonly lineSize: number;
  private readonly lineBits: number;
  // The list in hand.
  private length = 0;
  private kinds: Uint8Array = newTable(Uint8Array, 0);
  private cores: Int32Array = newTable(Int32Array, 0);
  private addresses: Float64Array = newTable(Float64Array, 0);
  private sizes: Float64Array = newTable(Float64Array, 0);
  private seats: Int32Array = newTable(Int32Array, 0);

  constructor(
    private readonly parts: AccessParts,
    private readonly lines: LineAccesses,
    private readonly tiers: Tiers,
  ) {
    const { clocks, config } = parts.context;
    this.clocks = clocks;
    this.quantum = config.quantum;
    this.lineSize = config.lineSize;
    this.lineBits = log2(config.lineSize);
  }

  /** Comes before each event that `serve` has left to the driver. */
  catchUp(core: number): void {
    const { clocks, horizon } = this;
    if (clocks[core] < horizon[0]) clocks[core] = horizon[0];
    else if (clocks[core] - this.quantum > horizon[0]) horizon[0] = clocks[core] - this.quantum;
  }

  /** Copies a list for `serve`. `seats` has the machine's core for each of the list's. */
  load({ length, kinds, cores, addresses, sizes }: EventList, seats: Int32Array): void {
    this.tiers.countAccesses(length);
    this.tiers.consider([{ owner: this, method: 'serve', parameters: ['whole'] }]);
    this.length = length;
    this.kinds = copied(kinds, length, this.kinds);
    this.cores = copied(cores, length, this.cores);
    this.addresses = copied(addresses, length, this.addresses);
    this.sizes = copied(sizes, length, this.sizes);
    this.seats = copied(seats, seats.length, this.seats);
  }

  /** For a machine that nobody observes. Stops at the first event that is no access within one line, and returns its index. */
  serve(from: number): number {
    const { hierarchy, mmu } = this.parts;
    const { length, kinds, cores, addresses, sizes, seats } = this;
    for (let i = from; i < length; i++) {
      const kind = kinds[i];
      if (kind > 1) return i;
      const address = asWhole(addresses[i]);
      if ((address & (this.lineSize - 1)) + sizes[i] > this.lineSize) return i;
      const core = seats[cores[i]];
      const line = shifted(address, this.lineBits);
      this.catchUp(core);
      hierarchy.cores.countAccesses(core, 1 - kind, kind);
      this.lines.access(core, line, mmu.translate(core, line), kind === 1, kind === 1);
    }
    return length;
  }
}

function copied<T extends Table>(column: T, length: number, into: T): T {
  const copy = into.length < length ? grownTable(into, column.length) : into;
  copy.set(column.subarray(0, length));
  return copy;
}
