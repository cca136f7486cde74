import type { Scope } from '../../compiler/subset/scope.js';
import { log2, shifted } from '../../compiler/subset/whole.js';
import type { AccessParts, LineAccesses } from './line-accesses.js';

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
  private readonly horizon = new Float64Array(1);
  private readonly clocks: Float64Array;
  private readonly quantum: number;
  private readonly lineSize: number;
  private readonly lineBits: number;

  constructor(
    private readonly parts: AccessParts,
    private readonly lines: LineAccesses,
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

  /**
   * For a machine that nobody observes. Stops at the first event that is no access within one line, and returns its
   * index. `seats` has the machine's core for each of the list's.
   */
  serve({ length, kinds, cores, addresses, sizes }: EventList, from: number, seats: Int32Array): number {
    const { hierarchy, mmu } = this.parts;
    for (let i = from; i < length; i++) {
      const core = seats[cores[i]];
      const kind = kinds[i];
      const address = addresses[i];
      if (kind > 1 || (address & (this.lineSize - 1)) + sizes[i] > this.lineSize) return i;
      const line = shifted(address, this.lineBits);
      this.catchUp(core);
      hierarchy.cores.countAccesses(core, 1 - kind, kind);
      this.lines.access(core, line, mmu.translate(core, line), kind === 1, kind === 1);
    }
    return length;
  }
}
