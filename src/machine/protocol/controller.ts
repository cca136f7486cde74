import { EXCLUSIVE, FORWARD, INVALID, type LineState, MODIFIED, NONE, SHARED } from '../cache/line-state.js';
import type { Payload } from '../cache/versions.js';
import type { MachineConfig } from '../config/schema.js';
import type { Moment } from '../context.js';
import { AdaptiveStore } from '../directory/adaptive-store.js';
import type { Directory } from '../directory/directory.js';
import { DWB, HREQ, HRSP, SNP } from '../network/messages.js';
import type { Network } from '../network/network.js';
import type { Queues } from '../network/queues.js';
import type { LossCause } from '../observer.js';
import { type Flow, Transaction } from './flows/flow.js';
import { type Agent, type Backing, READ, type Request, UPGRADE, type Upstream } from './parties.js';
import type { Switches } from './switches.js';

export interface ControllerParts {
  readonly moment: Moment;
  readonly network: Network;
  /** One queue for each site, for the time that requests keep a home busy. */
  readonly homes: Queues;
  /** The sites at which this controller's directory is found. */
  readonly homeSites: readonly number[];
  readonly flow: Flow;
  readonly directory: Directory;
  readonly backing: Backing;
  readonly agentCount: number;
  readonly protocol: MachineConfig['protocol'];
  readonly notified: boolean;
  /** Cycles for a coherent look-up, for one that skips the directory, and for which either keeps the home busy. */
  readonly lookup: number;
  readonly bypassLookup: number;
  readonly occupancy: number;
  /** Only where the agents span modules. */
  readonly switches?: Switches;
}

/**
 * The protocol engine. It keeps one set of agents coherent over one backing store: the cores of a socket over their
 * shared cache, sockets over memory, or, without a shared cache, all cores over memory.
 *
 * Transactions are atomic. One may cause others, for other lines, while it makes room; those all end before it
 * touches a cache, so they can share its scratch space.
 */
export class Controller implements Upstream {
  /** Each agent adds itself, and is then known by its index. */
  readonly agents: Agent[] = [];
  granted: LineState = INVALID;
  payload: Payload = undefined;
  readonly directory: Directory;
  private readonly network: Network;
  private readonly backing: Backing;
  private readonly switches: Switches | undefined;
  private readonly adaptive: AdaptiveStore | undefined;
  private readonly grantsExclusive: boolean;
  private readonly forwards: boolean;
  private readonly transaction: Transaction;
  private readonly holders: Int32Array;
  private readonly evictEntry = (entry: number): number => this.evict(entry);

  constructor(private readonly parts: ControllerParts) {
    this.directory = parts.directory;
    this.network = parts.network;
    this.backing = parts.backing;
    this.switches = parts.switches;
    this.adaptive = parts.directory.store instanceof AdaptiveStore ? parts.directory.store : undefined;
    this.grantsExclusive = parts.protocol !== 'msi';
    this.forwards = parts.protocol === 'mesif';
    this.transaction = new Transaction(parts.agentCount);
    this.holders = new Int32Array(parts.agentCount);
  }

  request(agent: number, line: number, request: Request): number {
    const { backing, directory, transaction, switches } = this;
    const write = request !== READ;
    const requester = this.agents[agent].site;
    const partition = backing.partitionOf(line);
    const home = backing.siteOf(line, partition);

    if (this.adaptive !== undefined) this.adapt(this.adaptive);
    this.parts.homes.use(home, this.parts.occupancy);
    let lookup = this.parts.lookup + backing.prepare(line, write);
    const mayOwn = backing.exclusive;
    if (switches !== undefined) lookup += switches.begin(this, line, home, requester);
    let entry = directory.access(line, partition);
    if (entry === NONE) {
      const victim = directory.store.victim(line, partition);
      if (victim !== NONE) lookup += this.evict(victim);
      entry = directory.allocate(line, partition);
    } else {
      // Whatever the entry says of the requester is out of date, or about to be.
      directory.forget(entry, agent);
    }

    this.open(line, write, request !== UPGRADE, requester, home);
    if (write) this.takeOwnership(entry, agent);
    else this.share(entry, agent, partition, mayOwn);
    if (transaction.supplierState !== INVALID) {
      this.parts.moment.level = 'cache';
    } else if (transaction.needsData) {
      transaction.fetch = backing.read(line, partition);
      this.payload = backing.payload;
    }
    transaction.lookup = switches === undefined ? lookup : lookup + switches.end(write);
    return this.parts.flow.run(transaction);
  }

  writeBack(agent: number, line: number, payload: Payload): number {
    const partition = this.backing.partitionOf(line);
    const cycles = this.hearEviction(DWB, agent, line, partition);
    return cycles + this.backing.write(line, partition, payload);
  }

  droppedClean(agent: number, line: number): void {
    if (this.parts.notified) this.hearEviction(HREQ, agent, line, this.backing.partitionOf(line));
  }

  /** A miss on a non-coherent line: no directory access and no entry. */
  requestNonCoherent(agent: number, line: number, write: boolean): number {
    const { backing, transaction } = this;
    const partition = backing.partitionOf(line);
    const home = backing.siteOf(line, partition);
    this.parts.homes.use(home, this.parts.occupancy);
    const lookup = this.parts.bypassLookup + this.stopTracking(line, partition) + backing.prepare(line, write);
    this.open(line, write, true, this.agents[agent].site, home);
    transaction.lookup = lookup;
    transaction.fetch = backing.read(line, partition);
    this.payload = backing.payload;
    this.granted = EXCLUSIVE;
    return this.parts.flow.run(transaction);
  }

  writeBackNonCoherent(agent: number, line: number, payload: Payload): number {
    const partition = this.backing.partitionOf(line);
    const home = this.backing.siteOf(line, partition);
    this.parts.homes.use(home, this.parts.occupancy);
    const cycles = this.network.send(DWB, this.agents[agent].site, home) + this.stopTracking(line, partition);
    return cycles + this.backing.write(line, partition, payload);
  }

  /**
   * Takes a line back from the agents, down to `keep`, and hands any modified data to the backing store. With `keep`
   * INVALID the entry is freed.
   */
  recall(line: number, keep: LineState, cause: LossCause): number {
    const partition = this.backing.partitionOf(line);
    const entry = this.directory.store.find(line, partition);
    if (entry === NONE) return 0;
    if (keep === INVALID) return this.recallAndFree(entry, line, partition, cause);
    const owner = this.directory.owner(entry);
    if (owner === NONE) return 0;
    const cycles = this.takeBack(owner, line, partition, SHARED, cause, this.backing.siteOf(line, partition));
    this.directory.setForwarder(entry, NONE);
    if (this.takenState !== INVALID) this.directory.sharers.add(entry, owner);
    return cycles;
  }

  /**
   * A switch is evicting a line, and takes it back from the other modules. Only a write-back passes the home, so after
   * a clean recall its directory goes on naming the old holders; the switch then filters the snoops to them.
   */
  recallExported(line: number, switchSite: number, exportedTo: (site: number) => boolean): number {
    const partition = this.backing.partitionOf(line);
    const entry = this.directory.store.find(line, partition);
    if (entry === NONE) return 0;
    const count = this.directory.holders(entry, this.holders);
    let slowest = 0;
    for (let index = 0; index < count; index++) {
      const agent = this.holders[index];
      if (!exportedTo(this.agents[agent].site)) continue;
      slowest = Math.max(slowest, this.takeBack(agent, line, partition, INVALID, 'directory', switchSite));
      if (this.takenState === MODIFIED) this.directory.free(entry);
    }
    return slowest;
  }

  private open(line: number, write: boolean, needsData: boolean, requester: number, home: number): void {
    const { transaction } = this;
    transaction.line = line;
    transaction.write = write;
    transaction.needsData = needsData;
    transaction.requester = requester;
    transaction.home = home;
    transaction.fetch = 0;
    transaction.supplier = NONE;
    transaction.supplierState = INVALID;
    transaction.targetCount = 0;
    transaction.targetCycles = 0;
  }

  /** A read: the owner drops to shared, and the reader joins; a lone reader gets the line exclusively. */
  private share(entry: number, agent: number, partition: number, mayOwn: boolean): void {
    const { directory, transaction } = this;
    const owner = directory.owner(entry);
    const takesOver = this.forwards && this.isNear(transaction.requester);
    const supplier = owner === NONE ? directory.forwarder(entry) : owner;
    if (supplier !== NONE) {
      const had = this.askForData(supplier, SHARED, 'read');
      if (had === MODIFIED) this.backing.write(transaction.line, partition, this.payload);
      directory.setForwarder(entry, NONE);
      if (had === INVALID) directory.forget(entry, supplier);
      else if (supplier === owner) this.addSharer(entry, owner, partition);
    }
    if (this.grantsExclusive && mayOwn && directory.isUnheld(entry)) {
      directory.setOwner(entry, agent);
      this.granted = EXCLUSIVE;
      return;
    }
    this.addSharer(entry, agent, partition);
    if (takesOver) directory.setForwarder(entry, agent);
    this.granted = takesOver ? FORWARD : SHARED;
  }

  /** A write: every other copy goes. Modified data passes to the writer without reaching the backing store. */
  private takeOwnership(entry: number, agent: number): void {
    const { directory, transaction, holders } = this;
    let supplier = directory.owner(entry);
    if (supplier === NONE) {
      if (transaction.needsData) supplier = directory.forwarder(entry);
      const count = directory.sharers.list(entry, holders);
      for (let index = 0; index < count; index++) {
        if (holders[index] !== agent && holders[index] !== supplier) this.invalidate(this.agents[holders[index]]);
      }
    }
    const had = supplier === NONE ? INVALID : this.askForData(supplier, INVALID, 'write');
    directory.setOwner(entry, agent);
    this.granted = had === MODIFIED ? MODIFIED : EXCLUSIVE;
  }

  private askForData(supplier: number, keep: LineState, cause: LossCause): LineState {
    const { transaction } = this;
    const agent = this.agents[supplier];
    if (this.switches?.filters(agent.site)) return INVALID;
    const had = agent.snoop(transaction.line, keep, cause);
    transaction.supplier = agent.site;
    transaction.supplierState = had;
    transaction.supplierCycles = agent.snoopCycles;
    this.payload = agent.snoopPayload;
    return had;
  }

  private invalidate(agent: Agent): void {
    const { transaction } = this;
    if (this.switches?.filters(agent.site)) return;
    agent.snoop(transaction.line, INVALID, 'write');
    transaction.targets[transaction.targetCount++] = agent.site;
    transaction.targetCycles = Math.max(transaction.targetCycles, agent.snoopCycles);
  }

  private addSharer(entry: number, agent: number, partition: number): void {
    const displaced = this.directory.sharers.add(entry, agent);
    if (displaced === NONE) return;
    this.takeBack(displaced, this.transaction.line, partition, INVALID, 'recall', this.transaction.home);
  }

  /** A clean copy in another module would be slower to forward than memory is to read, so it never becomes F. */
  private isNear(site: number): boolean {
    const { module } = this.network.sites;
    return module[site] === module[this.transaction.home];
  }

  private hearEviction(messageClass: number, agent: number, line: number, partition: number): number {
    const { directory, backing } = this;
    const { site } = this.agents[agent];
    const home = backing.siteOf(line, partition);
    this.parts.homes.use(home, this.parts.occupancy);
    const entry = directory.access(line, partition);
    if (entry !== NONE) {
      directory.forget(entry, agent);
      if (this.switches !== undefined && !this.isHeldInModuleOf(site, entry)) this.switches.release(line, home, site);
      if (!backing.isCache && directory.isUnheld(entry)) directory.free(entry);
    }
    return this.network.send(messageClass, site, home);
  }

  private isHeldInModuleOf(site: number, entry: number): boolean {
    const { module } = this.network.sites;
    const count = this.directory.holders(entry, this.holders);
    for (let index = 0; index < count; index++) {
      if (module[this.agents[this.holders[index]].site] === module[site]) return true;
    }
    return false;
  }

  /** A non-coherent message may not pass a tracked line: its coherent copies are recalled first. */
  private stopTracking(line: number, partition: number): number {
    // This stands for a bit beside the line, so only a tracked line costs a directory access.
    if (this.directory.store.find(line, partition) === NONE) return 0;
    this.directory.tally.untracked++;
    return this.parts.lookup + this.recallAndFree(this.directory.access(line, partition), line, partition, 'recall');
  }

  /** The directory is inclusive: a line that loses its entry leaves every cache that the directory covers. */
  private evict(entry: number): number {
    const line = this.directory.store.lineOf(entry);
    this.directory.tally.evictions++;
    const cycles = this.recallAndFree(entry, line, this.backing.partitionOf(line), 'directory');
    this.backing.drop(line);
    return cycles;
  }

  private recallAndFree(entry: number, line: number, partition: number, cause: LossCause): number {
    const home = this.backing.siteOf(line, partition);
    const count = this.directory.holders(entry, this.holders);
    let slowest = 0;
    for (let index = 0; index < count; index++) {
      slowest = Math.max(slowest, this.takeBack(this.holders[index], line, partition, INVALID, cause, home));
    }
    this.directory.free(entry);
    this.switches?.forget(line, home);
    return slowest;
  }

  /** What the last `takeBack` found. */
  private takenState: LineState = INVALID;

  /** A snoop with no requester behind it, sent from the site `from`. */
  private takeBack(
    index: number,
    line: number,
    partition: number,
    keep: LineState,
    cause: LossCause,
    from: number,
  ): number {
    const agent = this.agents[index];
    const out = this.network.send(SNP, from, agent.site);
    this.takenState = agent.snoop(line, keep, cause);
    if (this.takenState === MODIFIED) {
      this.network.send(DWB, agent.site, this.backing.siteOf(line, partition));
      this.backing.write(line, partition, agent.snoopPayload);
    }
    return out + agent.snoopCycles + this.network.send(HRSP, agent.site, from);
  }

  /** While entries move, the banks serve nobody; each moves its own share, one entry a cycle. */
  private adapt(store: AdaptiveStore): void {
    const moved = store.adapt(this.evictEntry);
    if (moved === 0) return;
    const { homes, homeSites } = this.parts;
    for (const site of homeSites) homes.use(site, moved / homeSites.length);
  }
}
