import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import {
  EXCLUSIVE,
  FORWARD,
  INVALID,
  isDirty,
  type LineState,
  MODIFIED,
  NONE,
  OWNED,
  SHARED,
} from '../parts/base/line-state.js';
import type { LossCause } from '../parts/base/observer.js';
import type { Payload } from '../parts/base/versions.js';
import type { Directory } from '../parts/directory/directory.js';
import type { ControllerParts } from './controller-parts.js';
import type { FlowRules } from './flow.js';
import type { Agents } from './parties.js';
import type { Recalls } from './recalls.js';
import type { Switches } from './switches.js';
import type { Transaction } from './transaction.js';

/** What a read or a write does to a line's entry and to the other caches. Each returns the requester's new state. */
export class Transitions {
  static readonly scope: Scope = (code) => eval(code);

  /** The supplier's data, if the transaction says that it supplied any. */
  payload: Payload = undefined;
  private readonly directory: Directory;
  private readonly agents: Agents;
  private readonly firstCache: number;
  private readonly agentSites: Int32Array;

  private readonly switches: Switches | undefined;
  private readonly rules: FlowRules;
  private readonly grantsExclusive: boolean;
  private readonly forwards: boolean;
  private readonly holders: Int32Array;

  constructor(
    private readonly parts: ControllerParts,

    private readonly recalls: Recalls,
    private readonly transaction: Transaction,
  ) {
    this.directory = parts.directory;
    this.agents = parts.agents;
    this.firstCache = parts.firstCache;
    this.agentSites = parts.agentSites;

    this.switches = parts.switches;
    this.rules = parts.flow.rules;
    this.grantsExclusive = parts.protocol !== 'msi';
    this.forwards = parts.protocol === 'mesif';
    this.holders = newTable(Int32Array, parts.agentSites.length);
  }

  /** Nobody else holds the line. It may have no entry. */
  takeUnheld(entry: number, agent: number, write: boolean, mayOwn: boolean): LineState {
    if (write || (this.grantsExclusive && mayOwn)) {
      if (entry !== NONE) this.directory.setOwner(entry, agent);
      return EXCLUSIVE;
    }
    return entry === NONE ? SHARED : this.join(entry, agent);
  }

  /** A read: the owner steps down, and the reader joins; a lone reader gets the line exclusively. */
  share(entry: number, agent: number, mayOwn: boolean): LineState {
    const { directory } = this;
    const owner = directory.owner(entry);
    const supplier = owner === NONE ? directory.forwarder(entry) : owner;
    if (supplier !== NONE) this.readFrom(entry, supplier, supplier === owner);
    if (!(this.grantsExclusive && mayOwn && directory.isUnheld(entry))) return this.join(entry, agent);
    directory.setOwner(entry, agent);
    return EXCLUSIVE;
  }

  /** A write: every other copy goes. Dirty data passes to the writer without reaching the backing store. */
  takeOwnership(entry: number, agent: number): LineState {
    const { directory, transaction, holders } = this;
    const { tally } = this.parts;
    let supplier = directory.owner(entry);
    let dirty = false;
    if (supplier === NONE) {
      if (transaction.needsData) supplier = directory.forwarder(entry);
      const count = directory.sharers.list(entry, holders);
      for (let index = 0; index < count; index++) {
        if (holders[index] !== agent && holders[index] !== supplier && this.invalidate(holders[index])) dirty = true;
      }
      tally.invalidations += transaction.targets.count;
      tally.uselessInvalidations += transaction.targets.count - transaction.targets.holders;
    }
    if (supplier !== NONE && isDirty(this.askForData(supplier, INVALID, 'write'))) dirty = true;
    directory.setOwner(entry, agent);
    return dirty ? MODIFIED : EXCLUSIVE;
  }

  private join(entry: number, agent: number): LineState {
    this.addSharer(entry, agent);
    if (!(this.forwards && this.isNear(this.transaction.requester))) return SHARED;
    this.directory.setForwarder(entry, agent);
    return FORWARD;
  }

  private readFrom(entry: number, supplier: number, isOwner: boolean): void {
    const { directory, transaction } = this;
    const { ownerKeeps, listsAbsentOwner } = this.rules;
    const had = this.askForData(supplier, ownerKeeps, 'read');
    const staysDirty = ownerKeeps === OWNED && isDirty(had);
    if (had === MODIFIED && !staysDirty)
      this.parts.backing.write(transaction.line, transaction.partition, this.payload);
    directory.setForwarder(entry, staysDirty ? supplier : NONE);
    if (ownerKeeps === INVALID || (had === INVALID && !listsAbsentOwner)) directory.forget(entry, supplier);
    else if (isOwner) this.addSharer(entry, supplier);
  }

  private askForData(supplier: number, keep: LineState, cause: LossCause): LineState {
    const { transaction } = this;
    const site = this.agentSites[supplier];
    if (this.switches?.filters(site)) return INVALID;
    const had = this.agents.snoop(this.firstCache + supplier, transaction.line, keep, cause);
    transaction.supplier = site;
    transaction.supplierState = had;
    transaction.supplierCycles = this.agents.snoopCycles;
    transaction.supplied = this.rules.cleanCopySupplies ? had !== INVALID : isDirty(had);
    this.payload = this.agents.snoopPayload;
    if (keep === INVALID && !transaction.probe) {
      this.parts.tally.invalidations++;
      if (had === INVALID) this.parts.tally.uselessInvalidations++;
    }
    return had;
  }

  /** Returns whether the copy was dirty. */
  private invalidate(agent: number): boolean {
    const site = this.agentSites[agent];
    if (this.switches?.filters(site)) return false;
    const had = this.agents.snoop(this.firstCache + agent, this.transaction.line, INVALID, 'write');
    this.transaction.targets.add(agent, site, this.agents.snoopCycles, had !== INVALID);
    return had === OWNED;
  }

  /** The reader waits while another sharer is put out to make room for it. */
  private addSharer(entry: number, agent: number): void {
    const displaced = this.directory.addSharer(entry, agent);
    if (displaced !== NONE) this.displace(entry, displaced);
  }

  private displace(entry: number, displaced: number): void {
    const { transaction } = this;
    transaction.lookup += this.recalls.displace(entry, [displaced], transaction.line, transaction.home);
  }

  /** A clean copy in another module would be slower to forward than memory is to read, so it never becomes F. */
  private isNear(site: number): boolean {
    const { module } = this.parts.network.sites;
    return module[site] === module[this.transaction.home];
  }
}
