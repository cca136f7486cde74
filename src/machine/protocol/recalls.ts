import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import { INVALID, type LineState, MODIFIED, NONE, OWNED, SHARED } from '../parts/base/line-state.js';
import type { LossCause } from '../parts/base/observer.js';
import type { Directory } from '../parts/directory/directory.js';
import { DWB, HRSP, SNP } from '../parts/network/messages.js';
import type { ControllerParts } from './controller-parts.js';
import type { FanOut } from './fan-out.js';
import type { Agents, Backing } from './parties.js';
import type { Switches } from './switches.js';
import { Targets } from './transaction.js';

/** Snoops with no requester behind them. Dirty data goes to the backing store. Methods return cycles. */
export class Recalls {
  static readonly scope: Scope = (code) => eval(code);

  private readonly directory: Directory;
  private readonly backing: Backing;
  private readonly agents: Agents;
  private readonly firstCache: number;
  private readonly agentSites: Int32Array;
  private readonly fanOut: FanOut;
  private readonly holders: Int32Array;
  private readonly targets: Targets;
  /** What the last `takeBack` found. */
  private takenState: LineState = INVALID;

  constructor(private readonly parts: ControllerParts) {
    this.directory = parts.directory;
    this.backing = parts.backing;
    this.agents = parts.agents;
    this.firstCache = parts.firstCache;
    this.agentSites = parts.agentSites;
    this.fanOut = parts.fanOut;
    this.holders = newTable(Int32Array, parts.agentSites.length);
    this.targets = new Targets(parts.agentSites.length, parts.sharers.agentsPerMessage);
  }

  /** Takes a line back from the agents, down to `keep`. With `keep` INVALID the entry is freed. */
  recall(line: number, keep: LineState, cause: LossCause): number {
    const { directory, backing } = this;
    const partition = backing.partitionOf(line, this.parts.chip);
    const entry = directory.store.find(line, partition);
    if (entry === NONE) return this.recallUntracked(line, partition, keep, cause, NONE);
    directory.readOut();
    if (keep === INVALID) return this.recallAndFree(entry, line, partition, cause);
    const owner = directory.owner(entry);
    const dirty = owner === NONE && this.parts.flow.rules.ownerKeeps === OWNED ? directory.forwarder(entry) : owner;
    if (dirty === NONE) return 0;
    const cycles = this.takeBack(dirty, line, partition, SHARED, cause, backing.siteOf(line, partition));
    directory.setForwarder(entry, NONE);
    if (dirty === owner && this.takenState !== INVALID) directory.addSharer(entry, owner);
    return cycles;
  }

  /**
   * A switch is evicting a line, and takes it back from the other modules. Only a write-back passes the home, so after
   * a clean recall its directory goes on naming the old holders; the switch then filters the snoops to them.
   */
  recallExported(line: number, switchSite: number, switches: Switches): number {
    const partition = this.backing.partitionOf(line, this.parts.chip);
    const entry = this.directory.store.find(line, partition);
    if (entry === NONE) return 0;
    this.directory.readOut();
    const count = this.directory.holders(entry, this.holders);
    let slowest = 0;
    for (let index = 0; index < count; index++) {
      const agent = this.holders[index];
      if (!switches.isExportedTo(this.agentSites[agent])) continue;
      slowest = Math.max(slowest, this.takeBack(agent, line, partition, INVALID, 'directory', switchSite));
      if (this.takenState === MODIFIED) this.directory.free(entry);
    }
    return slowest;
  }

  /** A non-coherent message from `agent` may not pass a tracked line: its coherent copies are recalled first. */
  stopTracking(agent: number, line: number, partition: number): number {
    const { directory } = this;
    // This stands for a bit beside the line, so only a tracked line costs a directory access.
    if (directory.store.find(line, partition) === NONE) {
      return this.recallUntracked(line, partition, INVALID, 'recall', agent);
    }
    directory.tally.untracked++;
    return this.parts.lookup + this.recallAndFree(directory.access(line, partition), line, partition, 'recall');
  }

  /** The directory is inclusive: a line that loses its entry leaves every cache that the directory covers. */
  evict(entry: number): number {
    const line = this.directory.store.lineOf(entry);
    this.directory.tally.evictions++;
    this.directory.readOut();
    const partition = this.backing.partitionOf(line, this.parts.chip);
    const cycles = this.recallAndFree(entry, line, partition, 'directory');
    this.backing.drop(line, partition);
    return cycles;
  }

  /** Invalidates sharers that the encoding has just stopped recording. */
  displace(entry: number, sharers: readonly number[], line: number, from: number): number {
    const { directory } = this;
    if (sharers.includes(directory.forwarder(entry))) directory.setForwarder(entry, NONE);
    this.parts.tally.displacements += sharers.length;
    this.holders.set(sharers);
    return this.invalidate(sharers.length, line, this.backing.partitionOf(line, this.parts.chip), 'recall', from);
  }

  private recallAndFree(entry: number, line: number, partition: number, cause: LossCause): number {
    const { directory, backing } = this;
    const count = directory.holders(entry, this.holders);
    const cycles = count === 0 ? 0 : this.invalidate(count, line, partition, cause, backing.siteOf(line, partition));
    directory.free(entry);
    this.parts.switches?.forget(line, backing.siteOf(line, partition));
    return cycles;
  }

  /** Invalidates the first `count` of `holders`. */
  private invalidate(count: number, line: number, partition: number, cause: LossCause, from: number): number {
    const { holders, targets } = this;
    const { tally } = this.parts;
    targets.clear();
    for (let index = 0; index < count; index++) {
      const agent = holders[index];
      const had = this.snoop(agent, line, partition, INVALID, cause);
      targets.add(agent, this.agentSites[agent], this.agents.snoopCycles, had !== INVALID);
    }
    tally.invalidations += targets.count;
    tally.uselessInvalidations += targets.count - targets.holders;
    return this.fanOut.send(from, targets, from);
  }

  /** Even without an entry, the allocation policy may have let one cache hold the line. */
  private recallUntracked(line: number, partition: number, keep: LineState, cause: LossCause, except: number): number {
    const { allocation, tally } = this.parts;
    if (allocation === undefined) return 0;
    const home = this.backing.siteOf(line, partition);
    const holder = allocation.untrackedHolder(line, home);
    if (holder === NONE || holder === except) return 0;
    tally.probes++;
    return this.takeBack(holder, line, partition, keep, cause, home);
  }

  private takeBack(
    agent: number,
    line: number,
    partition: number,
    keep: LineState,
    cause: LossCause,
    from: number,
  ): number {
    const { network } = this.parts;

    const out = network.send(SNP, from, this.agentSites[agent]);
    this.takenState = this.snoop(agent, line, partition, keep, cause);
    return out + this.agents.snoopCycles + network.send(HRSP, this.agentSites[agent], from);
  }

  private snoop(agent: number, line: number, partition: number, keep: LineState, cause: LossCause): LineState {
    const had = this.agents.snoop(this.firstCache + agent, line, keep, cause);
    if (had === MODIFIED || had === OWNED) {
      this.parts.network.send(DWB, this.agentSites[agent], this.backing.siteOf(line, partition));
      this.backing.write(line, partition, this.agents.snoopPayload);
    }
    return had;
  }
}
