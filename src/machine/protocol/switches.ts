// The coherence switch (BCS) of each module. Caheny, Alvarez, Derradji, Valero, Moretó and Casas, "Reducing Cache
// Coherence Traffic with a NUMA-Aware Runtime Approach", section 3.1.

import type { Scope } from '../../compiler/subset/scope.js';
import { switchEntries } from '../config/capacity.js';
import { NONE } from '../parts/base/line-state.js';
import type { Moment } from '../parts/base/moment.js';
import { shapeFor } from '../parts/cache/tag-array.js';
import { Directory, DirectoryTally } from '../parts/directory/directory.js';
import { FixedStore } from '../parts/directory/fixed-store.js';
import { PresenceBits } from '../parts/directory/presence-bits.js';
import { HREQ, HRSP, NDR, SNP } from '../parts/network/messages.js';
import type { Network } from '../parts/network/network.js';
import type { MachineContext } from './context.js';

interface Exporter {
  recallExported(line: number, switchSite: number, switches: Switches): number;
}

/**
 * Each switch keeps a finite, inclusive directory, by module, of the lines that its memories have exported.
 *
 * To a home, everything beyond its switch is one agent. So it snoops the switch for every request from outside, and
 * for any other that concerns an exported line; the switch passes the snoop on only to a module that holds the line,
 * and otherwise answers it itself.
 */
export class Switches {
  static readonly scope: Scope = (code) => eval(code);

  readonly tally = new DirectoryTally();
  readonly directory: Directory;
  /** Snoops that a switch answered itself. */
  filtered = 0;
  /** Requests that were refused for want of a buffer. */
  retries = 0;
  /** The lines that can wait at a port or a link; 0 for any number. */
  readonly buffers: number;
  private readonly moment: Moment;
  private readonly holders: PresenceBits;
  private readonly moduleOf: Int32Array;
  private readonly latency: number;

  // The transaction between `begin` and `end`.
  private home = NONE;
  private requesterModule = NONE;
  private entry = NONE;
  private snooped = false;
  private passedOn = false;

  constructor(
    { config, layout, moment }: MachineContext,
    private readonly network: Network,
  ) {
    const [store] = FixedStore.several(1, shapeFor(switchEntries(config), config.switch.ways), 'lru', layout.modules);
    this.holders = new PresenceBits(layout.modules);
    this.directory = new Directory(store, this.holders, this.tally);
    this.moduleOf = network.sites.module;
    this.latency = config.switch.latency;
    this.moment = moment;
    const hasQueues = config.switch.bandwidth !== 'unlimited' || config.switch.linkBandwidth !== 'unlimited';
    this.buffers = hasQueues && config.switch.buffers !== 'unlimited' ? config.switch.buffers : 0;
  }

  /** Opens a transaction, and makes room for its line if that is about to be exported. Returns cycles. */
  begin(exporter: Exporter, line: number, home: number, requester: number): number {
    const { directory } = this;
    const module = this.moduleOf[home];
    this.home = home;
    this.requesterModule = this.moduleOf[requester];
    this.snooped = this.requesterModule !== module;
    this.passedOn = false;
    if (this.buffers > 0 && this.snooped) this.waitForBuffer(home, requester);
    this.entry = this.snooped ? directory.access(line, module) : directory.store.find(line, module);
    if (!this.snooped || this.entry !== NONE) return 0;

    this.entry = directory.allocate(line, module);
    if (this.entry !== NONE) return 0;
    this.entry = directory.store.victim(line, module);
    this.tally.evictions++;
    directory.readOut();
    const cycles = exporter.recallExported(
      directory.store.lineOf(this.entry),
      this.network.sites.ofSwitch(module),
      this,
    );
    directory.free(this.entry);
    this.entry = directory.allocate(line, module);
    return cycles;
  }

  /** Whether the module of `site` may hold the line of the current entry. */
  isExportedTo(site: number): boolean {
    return this.holders.has(this.entry, this.moduleOf[site]);
  }

  /** Whether a snoop to `site` stops at the home's switch, because that module cannot hold the line. */
  filters(site: number): boolean {
    if (this.moduleOf[site] === this.moduleOf[this.home]) return false;
    if (!this.snooped) this.tally.accesses++;
    this.snooped = true;
    if (this.entry === NONE || !this.isExportedTo(site)) return true;
    this.passedOn = true;
    return false;
  }

  /** Records who holds the line now, and answers the home's snoop if nobody else had to. Returns cycles. */
  end(write: boolean): number {
    const { entry, home, network } = this;
    const module = this.moduleOf[home];
    if (entry !== NONE) {
      if (write) this.holders.clear(entry);
      if (this.requesterModule !== module) this.directory.addSharer(entry, this.requesterModule);
      else if (write) this.directory.free(entry);
    }
    if (!this.snooped || this.passedOn) return 0;
    this.filtered++;
    network.send(SNP, home, network.sites.ofSwitch(module));
    network.send(HRSP, network.sites.ofSwitch(module), home);
    return this.latency;
  }

  /** The module of `site` has given up its last copy of a line. */
  release(line: number, home: number, site: number): void {
    if (this.moduleOf[site] === this.moduleOf[home]) return;
    const entry = this.directory.access(line, this.moduleOf[home]);
    if (entry === NONE) return;
    this.holders.remove(entry, this.moduleOf[site]);
    if (this.holders.isEmpty(entry)) this.directory.free(entry);
  }

  /** The home has recalled every copy of a line. */
  forget(line: number, home: number): void {
    const entry = this.directory.store.find(line, this.moduleOf[home]);
    if (entry !== NONE) this.directory.free(entry);
  }

  /**
   * A request is refused until there is room for its data. The first try takes a round trip, and each later one twice
   * the time of the last; with a fixed period, the tries of a few thousand requests would leave no room for any data.
   */
  private waitForBuffer(home: number, requester: number): void {
    const { network, moment } = this;
    const full = network.overflow(this.moduleOf[home], this.requesterModule, this.buffers);
    let waited = 0;
    while (waited < full) {
      waited = 2 * waited + Math.max(1, network.send(HREQ, requester, home) + network.send(NDR, home, requester));
      this.retries++;
    }
    moment.wait = Math.max(moment.wait, waited);
  }
}
