import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import { asWhole } from '../../compiler/subset/whole.js';
import { EXCLUSIVE, INVALID, type LineState, NONE } from '../parts/base/line-state.js';
import type { Queues } from '../parts/base/queues.js';
import type { Payload } from '../parts/base/versions.js';
import type { Directory } from '../parts/directory/directory.js';
import { DWB, HRSP, NDR } from '../parts/network/messages.js';
import type { Allocation } from './allocation.js';
import type { ControllerParts } from './controller-parts.js';
import type { Flow } from './flow.js';
import { type Backing, READ, type Request, UPGRADE, type Upstream, WRITE } from './parties.js';
import { Recalls } from './recalls.js';
import type { Switches } from './switches.js';
import type { Stages } from './transaction.js';
import { Targets, Transaction } from './transaction.js';
import { Transitions } from './transitions.js';
import { Updates } from './updates.js';

/**
 * The protocol engine. It keeps one set of agents coherent over one backing store: the cores of a socket over their
 * shared cache, sockets over memory, or, without a shared cache, all cores over memory.
 *
 * A request finds its entry here; `Transitions` changes the states, and then the flow sends the messages.
 * Transactions are atomic. One may cause others, for other lines, while it makes room; those all end before it
 * touches a cache, so they can share its scratch space.
 */
export class Controller implements Upstream {
  static readonly scope: Scope = (code) => eval(code);

  granted: LineState = INVALID;
  payload: Payload = undefined;
  readonly directory: Directory;
  readonly flow: Flow;
  readonly recalls: Recalls;
  readonly updates: Updates;
  readonly agentSites: Int32Array;

  private readonly firstCache: number;
  private readonly chip: number;
  private readonly backing: Backing;
  private readonly homes: Queues;
  private readonly switches: Switches | undefined;

  private readonly allocation: Allocation | undefined;
  private readonly stages: Stages | undefined;
  private readonly speculates: boolean;
  /** The least state of a clean line whose eviction the directory hears of. */
  private readonly notifiedFrom: LineState;
  private readonly transaction: Transaction;
  private readonly transitions: Transitions;
  private readonly holders: Int32Array;
  private readonly evictEntry = (entry: number): number => this.recalls.evict(entry);

  constructor(private readonly parts: ControllerParts) {
    Object.freeze(parts);
    this.directory = parts.directory;
    this.flow = parts.flow;
    this.backing = parts.backing;
    this.homes = parts.homes;
    this.switches = parts.switches;
    this.agentSites = parts.agentSites;
    this.firstCache = parts.firstCache;
    this.chip = parts.chip;
    this.allocation = parts.allocation;
    this.stages = parts.stages;
    this.speculates = parts.flow.rules.speculates;
    this.notifiedFrom = { notify: INVALID, exclusive: EXCLUSIVE, silent: EXCLUSIVE + 1 }[parts.cleanEvictions];
    this.transaction = new Transaction(new Targets(parts.agentSites.length, parts.sharers.agentsPerMessage));
    this.recalls = new Recalls(parts);
    this.updates = new Updates(parts);
    this.transitions = new Transitions(parts, this.recalls, this.transaction);
    this.holders = newTable(Int32Array, parts.agentSites.length);
  }

  request(cache: number, line: number, request: Request): number {
    const agent = cache - this.firstCache;
    const { backing, directory, transaction, transitions, switches } = this;
    const write = request !== READ;
    const partition = backing.partitionOf(line, this.chip);
    const home = backing.siteOf(line, partition);

    if (directory.store.adapt !== undefined) this.adapt();
    this.homes.use(home, this.parts.occupancy);
    let lookup = this.parts.lookup + backing.prepare(line, partition, write);
    const mayOwn = backing.exclusive;
    if (switches !== undefined) lookup += switches.begin(this.recalls, line, home, this.agentSites[agent]);
    let entry = directory.access(line, partition);
    const tracked = entry !== NONE;
    const untracked =
      tracked || this.allocation === undefined ? NONE : asWhole(this.allocation.untrackedHolder(line, home));
    if (!tracked && untracked !== agent) {
      entry = directory.allocate(line, partition);
      if (entry === NONE) {
        lookup += this.recalls.evict(directory.store.victim(line, partition));
        entry = directory.allocate(line, partition);
      }
    }
    this.open(agent, line, partition, home, entry, request, lookup);
    if (this.speculates && transaction.needsData) this.fetch();
    // Whatever the entry says of the requester is out of date, or about to be.
    if (tracked) directory.forget(entry, agent);
    else if (entry !== NONE && untracked !== NONE) this.probe(entry, untracked);
    if (entry === NONE || directory.isVacant(entry)) this.granted = transitions.takeUnheld(entry, agent, write, mayOwn);
    else this.granted = write ? transitions.takeOwnership(entry, agent) : transitions.share(entry, agent, mayOwn);
    if (transaction.supplied) {
      this.parts.moment.level = 'cache';
      this.payload = transitions.payload;
    } else if (transaction.needsData && !this.speculates) {
      this.fetch();
    }
    if (switches !== undefined) transaction.lookup += switches.end(write);
    return this.run();
  }

  /** A store to a shared line of an update page: the backing store and the other sharers take `payload`. */
  update(cache: number, line: number, payload: Payload): number {
    const agent = cache - this.firstCache;
    const { backing, transaction, switches } = this;
    const partition = backing.partitionOf(line, this.chip);
    const home = backing.siteOf(line, partition);
    this.homes.use(home, this.parts.occupancy);
    let lookup = this.parts.lookup;
    if (backing.update === undefined) backing.write(line, partition, payload);
    else lookup += backing.update(line, partition, payload);
    if (switches !== undefined) lookup += switches.begin(this.recalls, line, home, this.agentSites[agent]);
    const entry = this.directory.access(line, partition);
    this.open(agent, line, partition, home, entry, UPGRADE, lookup);
    this.updates.deliver(entry, line, payload, agent, transaction.targets);
    if (switches !== undefined) transaction.lookup += switches.end(false);
    return this.run();
  }

  writeBack(cache: number, line: number, payload: Payload): number {
    const agent = cache - this.firstCache;
    const { backing } = this;
    const partition = backing.partitionOf(line, this.chip);
    if (this.parts.sharers.leave !== undefined) this.leaveList(agent, line, partition);
    const cycles = this.hearEviction(DWB, agent, line, partition) + backing.write(line, partition, payload);
    if (!this.flow.rules.acknowledgesWriteBacks) return cycles;
    return cycles + this.parts.network.send(NDR, backing.siteOf(line, partition), this.agentSites[agent]);
  }

  droppedClean(cache: number, line: number, state: LineState): void {
    const agent = cache - this.firstCache;
    const { backing } = this;
    if (this.parts.sharers.leave !== undefined && this.leaveList(agent, line, backing.partitionOf(line, this.chip)))
      return;
    if (state >= this.notifiedFrom) this.hearEviction(HRSP, agent, line, backing.partitionOf(line, this.chip));
  }

  /** A miss on a non-coherent line: no directory access and no entry. */
  requestNonCoherent(cache: number, line: number, write: boolean): number {
    const agent = cache - this.firstCache;
    const { backing } = this;
    const partition = backing.partitionOf(line, this.chip);
    const home = backing.siteOf(line, partition);
    this.homes.use(home, this.parts.occupancy);
    const recalled = this.recalls.stopTracking(agent, line, partition);
    const lookup = this.parts.bypassLookup + recalled + backing.prepare(line, partition, write);
    this.open(agent, line, partition, home, NONE, write ? WRITE : READ, lookup);
    this.fetch();
    this.granted = EXCLUSIVE;
    return this.run();
  }

  writeBackNonCoherent(cache: number, line: number, payload: Payload): number {
    const agent = cache - this.firstCache;
    const partition = this.backing.partitionOf(line, this.chip);
    const home = this.backing.siteOf(line, partition);
    this.homes.use(home, this.parts.occupancy);
    const sent = this.parts.network.send(DWB, this.agentSites[agent], home);
    return sent + this.recalls.stopTracking(agent, line, partition) + this.backing.write(line, partition, payload);
  }

  private open(
    agent: number,
    line: number,
    partition: number,
    home: number,
    entry: number,
    request: Request,
    lookup: number,
  ): void {
    const { transaction } = this;
    transaction.agent = agent;
    transaction.requester = this.agentSites[agent];
    transaction.line = line;
    transaction.partition = partition;
    transaction.home = home;
    transaction.entry = entry;
    transaction.write = request !== READ;
    transaction.needsData = request !== UPGRADE;
    transaction.lookup = lookup;
    transaction.fetch = 0;
    transaction.supplier = NONE;
    transaction.supplied = false;
    transaction.probe = false;
    if (transaction.targets.count > 0) transaction.targets.clear();
    this.stages?.open(transaction);
  }

  /** Takes the one cache that may hold an untracked line for its owner, so that the usual snoop finds out. */
  private probe(entry: number, holder: number): void {
    this.directory.setOwner(entry, holder);
    this.transaction.probe = true;
  }

  private fetch(): void {
    const { backing, transaction } = this;
    transaction.fetch = backing.read(transaction.line, transaction.partition);
    this.payload = backing.payload;
  }

  private run(): number {
    const { stages, transaction } = this;
    if (stages === undefined) return this.flow.run(transaction);
    stages.plan(transaction);
    return stages.close(transaction, this.flow.run(transaction));
  }

  /** An evicted copy that is a link of a list has to leave it, by the list's own messages. Returns whether it was. */
  private leaveList(agent: number, line: number, partition: number): boolean {
    const { directory, backing } = this;
    const entry = directory.store.find(line, partition);
    const cutOff =
      entry === NONE ? undefined : this.parts.sharers.leave?.(entry, agent, backing.siteOf(line, partition));
    if (cutOff === undefined) return false;
    if (cutOff.length > 0) this.recalls.displace(entry, cutOff, line, this.agentSites[agent]);
    this.release(entry, agent, line, backing.siteOf(line, partition));
    return true;
  }

  private hearEviction(messageClass: number, agent: number, line: number, partition: number): number {
    const home = this.backing.siteOf(line, partition);
    this.homes.use(home, this.parts.occupancy);
    const entry = this.directory.access(line, partition);
    if (entry !== NONE) this.release(entry, agent, line, home);
    return this.parts.network.send(messageClass, this.agentSites[agent], home);
  }

  private release(entry: number, agent: number, line: number, home: number): void {
    const { directory, switches } = this;
    const site = this.agentSites[agent];
    directory.forget(entry, agent);
    if (switches !== undefined && !this.isHeldInModuleOf(site, entry)) switches.release(line, home, site);
    if (!this.backing.isCache && directory.isUnheld(entry)) directory.free(entry);
  }

  private isHeldInModuleOf(site: number, entry: number): boolean {
    const { module } = this.parts.network.sites;
    const count = this.directory.holders(entry, this.holders);
    for (let index = 0; index < count; index++) {
      if (module[this.agentSites[this.holders[index]]] === module[site]) return true;
    }
    return false;
  }

  /** While entries move, the banks serve nobody; each moves its own share, one entry a cycle. */
  private adapt(): void {
    const moved = this.directory.store.adapt?.(this.evictEntry) ?? 0;
    if (moved === 0) return;
    const { homeSites } = this.parts;
    for (const site of homeSites) this.homes.use(site, moved / homeSites.length);
  }
}
