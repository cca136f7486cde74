import type { Scope } from '../../compiler/subset/scope.js';
import { INVALID, SHARED } from '../parts/base/line-state.js';
import type { AccessEvent } from '../parts/base/observer.js';
import { DTC, DWB, HREQ, NDR } from '../parts/network/messages.js';
import type { PagingParts } from './paging-parts.js';
import type { PagingTally } from './paging-tally.js';

/** Requests that a core keeps open for further lanes. */
const OPEN_REQUESTS = 8;

/**
 * A GPU's accesses to another's memory, which pass its own caches by. As the lanes of a warp are coalesced, an access
 * that starts where an earlier one to the same line ended, in the same direction, travels in that one's request.
 */
export class UncachedAccesses {
  static readonly scope: Scope = (code) => eval(code);

  /** For each core's open requests: the address that would join it, plus a half for a store. */
  private readonly next: Float64Array;
  private readonly oldest: Uint8Array;

  constructor(
    private readonly parts: PagingParts,
    private readonly tally: PagingTally,
  ) {
    const { cores } = parts.context.config;
    this.next = new Float64Array(cores * OPEN_REQUESTS).fill(-1);
    this.oldest = new Uint8Array(cores);
  }

  /** Serves an access within one line, completes its event, and advances the core's clock. */
  access(event: AccessEvent): void {
    const { core, line, address, size, write } = event;
    const { context, hierarchy, memory, network, window } = this.parts;
    const { config, clocks, moment } = context;
    hierarchy.cores.countMiss(core, write);
    clocks[core] += config.l1.latency;
    moment.begin(core, clocks[core]);
    // The node that has the page may have cached the line.
    let cycles = hierarchy.recall(line, write ? INVALID : SHARED);
    if (!this.joins(core, address, size, write)) {
      const node = memory.partitionOf(line);
      const home = network.sites.ofMemory(node);
      cycles += network.send(write ? DWB : HREQ, core, home) + network.send(write ? NDR : DTC, home, core);
      cycles += write ? memory.write(line, node, memory.versionsOf(line)) : memory.read(line, node);
      memory.requested = line;
      this.tally.remoteAccesses++;
    }
    cycles += moment.wait;
    if (cycles > 0) window.charge(core, Math.floor(address / config.lineSize), write, write, cycles);
    this.tally.cycles.remoteAccesses += clocks[core] - moment.now;
    event.outcome = 'miss';
    event.level = 'memory';
    event.cycles += cycles;
  }

  /** Observers take a miss for a fill, so they have to hear that the line did not stay. */
  leave({ core, line }: AccessEvent): void {
    const { observer, config } = this.parts.context;
    observer?.lost?.(core, 1, line, 'flush');
    if (config.l2.size > 0) observer?.lost?.(core, 2, line, 'flush');
  }

  private joins(core: number, address: number, size: number, write: boolean): boolean {
    const { next } = this;
    const first = core * OPEN_REQUESTS;
    const key = write ? address + 0.5 : address;
    let request = first;
    while (request < first + OPEN_REQUESTS && next[request] !== key) request++;
    const joined = request < first + OPEN_REQUESTS;
    if (!joined) request = first + (this.oldest[core]++ % OPEN_REQUESTS);
    next[request] = ((address + size) & (this.parts.context.config.lineSize - 1)) === 0 ? -1 : key + size;
    return joined;
  }
}
