// LimitLESS: a few pointers in hardware, and the rest in software on the home's processor. Chaiken, "Mechanisms and
// Interfaces for Software-Extended Coherent Shared Memory", sections 2.1.3 and 3.1, and chapter 8.

import type { Scope } from '../../../../compiler/subset/scope.js';
import { tableOf } from '../../../../compiler/subset/tables.js';
import { NONE } from '../../../parts/base/line-state.js';
import { SparseTable } from '../../../parts/base/sparse-table.js';
import type { BuiltInSharers, EngineEncoding } from '../../../protocol/encoding.js';
import type { FanOut } from '../../../protocol/fan-out.js';
import { agentsAtSites, type Level } from '../../../protocol/level.js';
import { picksSome, type Selection } from '../../../protocol/names.js';
import type { Stage, Transaction } from '../../../protocol/transaction.js';
import {
  acknowledgmentCycles,
  acknowledgmentTraps,
  overflowCycles,
  READ_PROLOGUE,
  softwareReadCycles,
  writeCycles,
} from './costs.js';
import { BROADCAST, ExtendedSets, NORMAL, OVERFLOWED } from './extended-sets.js';
import { Handlers, TrapTally } from './handlers.js';
import { idleOptions, type LimitlessOptions, limitlessOptions } from './options.js';
import { WorkerSetProfiler } from './profiler.js';

// What software remembers of a line, beyond the life of its entry.
const SEEN_REMOTELY = 1;
const WRITTEN_AFTER_BROADCAST = 2;

class Limitless extends ExtendedSets implements EngineEncoding, Stage {
  static override readonly scope: Scope = (code) => eval(code);

  readonly stage = this;
  private readonly pointers: number;
  private readonly handlers: Handlers;
  private readonly agentAt: Int32Array;
  private readonly agentSites: Int32Array;
  private readonly history = new SparseTable();
  private readonly readOnly: Selection | undefined;
  private readonly profiler: WorkerSetProfiler | undefined;

  // The current transaction.
  private line = NONE;
  private homeSite = NONE;
  private modeBefore = NORMAL;
  private sharersBefore = 0;
  /** With no pointer: whether it is handled in software, and whether it is the line's first remote one. */
  private inSoftware = false;
  private firstRemote = false;
  /** Cycles of read handlers that the reader has to wait for. */
  private readerWaits = 0;
  /** A write handler and its acknowledgment handlers, until the invalidations are sent. */
  private trappedWrite: { handler: number; acks: number; throughTree: boolean } | undefined;

  constructor(
    private readonly level: Level,
    private readonly options: LimitlessOptions,
  ) {
    const { agents, config, names } = level;
    super(agents, config.directory.pointers);
    this.pointers = config.directory.pointers;
    this.handlers = new Handlers(level, options);
    this.agentAt = tableOf(Int32Array, agentsAtSites(level));
    this.agentSites = tableOf(Int32Array, level.agentSites);
    const { readOnly, profile } = options;
    this.readOnly = readOnly.length > 0 ? names.select('limitless.readOnly', readOnly, config.lineSize) : undefined;
    this.profiler = profile ? level.shared(WorkerSetProfiler) : undefined;
  }

  open({ entry, line, agent, home, write }: Transaction): void {
    if (entry === NONE) return;
    const local = this.agentAt[home];
    this.locals[entry] = local;
    this.line = line;
    // A memory with no processor beside it borrows the first.
    this.homeSite = this.agentSites[Math.max(0, local)];
    this.readerWaits = 0;
    if (this.pointers === 0 || this.profiler !== undefined) this.noteAccess(entry, agent !== local);
    if (!write && agent !== local && this.isPresumedReadOnly(line)) this.modes[entry] = BROADCAST;
    this.modeBefore = this.modes[entry];
  }

  /** With no pointer, the first remote access also flushes the home's own copy. */
  override add(entry: number, agent: number): number {
    super.add(entry, agent);
    const local = this.locals[entry];
    if (!this.firstRemote || agent === local || local === NONE || !this.all.has(entry, local)) return NONE;
    this.remove(entry, local);
    return local;
  }

  plan(transaction: Transaction): void {
    const { entry, line, write, supplier, targets } = transaction;
    if (entry === NONE) return;
    const copies = targets.count + (supplier === NONE ? 0 : 1);
    this.firstRemote = false;
    if (this.inSoftware && !write && supplier === NONE) {
      this.readerWaits += this.trapRead(softwareReadCycles(this.sharersBefore));
    } else if (this.inSoftware || (write && this.modeBefore !== NORMAL)) {
      this.trapWrite(transaction, copies);
    }
    transaction.lookup += this.readerWaits;
    if (this.modes[entry] !== NORMAL) this.profiler?.read(line, this.remoteSharers(entry));
  }

  close(_transaction: Transaction, cycles: number): number {
    this.handlers.noteMiss(cycles);
    return cycles;
  }

  /** The handler sends the invalidations as it goes, so they overlap it. Acknowledgment handlers come after it. */
  fanOut(usual: FanOut): FanOut {
    return {
      send: (from, targets, collector) => {
        const trapped = this.trappedWrite;
        this.trappedWrite = undefined;
        if (trapped?.throughTree) return trapped.handler + this.handlers.broadcast(from, targets) + trapped.acks;
        return Math.max(trapped?.handler ?? 0, usual.send(from, targets, collector)) + (trapped?.acks ?? 0);
      },
    };
  }

  protected overflow(entry: number, agent: number): void {
    const { overflow, threshold, trapOff, pointerReset, hardwareTransmit } = this.options;
    if (this.pointers === 0) return;
    if (overflow === 'broadcast') this.modes[entry] = BROADCAST;
    const mode = this.modes[entry];
    if (mode === BROADCAST && (trapOff || overflow === 'broadcast')) return;

    const emptied = mode === NORMAL || (mode === OVERFLOWED && pointerReset) ? this.pointers : 0;
    const cycles = this.trapRead(overflowCycles(emptied));
    if (!hardwareTransmit) this.readerWaits += Math.min(cycles, this.handlers.cost(1, READ_PROLOGUE));
    if (mode !== BROADCAST) {
      this.spill(entry, agent);
      this.modes[entry] = overflow === 'adaptive' && this.remoteSharers(entry) > threshold ? BROADCAST : OVERFLOWED;
    }
    if (pointerReset) this.hardware.clear(entry);
  }

  /** A line is free of software until its first remote access. */
  private noteAccess(entry: number, remote: boolean): void {
    const { history, line } = this;
    const seen = (history.get(line) & SEEN_REMOTELY) !== 0;
    if (remote && !seen) history.set(line, history.get(line) | SEEN_REMOTELY);
    if (this.pointers === 0) {
      this.inSoftware = seen || remote;
      this.firstRemote = remote && !seen;
      this.sharersBefore = this.remoteSharers(entry);
    } else if (remote && !seen) {
      this.profiler?.firstRemoteAccess(line, this.level.names.running[this.level.moment.core]);
      this.readerWaits += this.trapRead(softwareReadCycles(0));
    }
  }

  private isPresumedReadOnly(line: number): boolean {
    return this.readOnly?.has(line) === true && (this.history.get(line) & WRITTEN_AFTER_BROADCAST) === 0;
  }

  private trapRead(measured: number): number {
    const cycles = this.handlers.cost(1, measured);
    this.handlers.tally.readTraps++;
    this.handlers.run(this.homeSite, cycles);
    return cycles;
  }

  /** With no pointer, a read of a dirty line runs this handler too. */
  private trapWrite(transaction: Transaction, copies: number): void {
    const { handlers, options, pointers, history, line } = this;
    const { tally } = handlers;
    const broadcast = this.modeBefore === BROADCAST;
    const throughTree = broadcast && options.overflow !== 'broadcast';
    const ackTraps = acknowledgmentTraps(pointers, options.acks, copies);
    const handler = handlers.cost(1, writeCycles(pointers, throughTree ? Math.min(copies, options.fanOut) : copies));
    const acks = handlers.cost(ackTraps, acknowledgmentCycles(pointers, ackTraps));
    if (transaction.write) tally.writeTraps++;
    else tally.readTraps++;
    tally.ackTraps += ackTraps;
    if (broadcast) tally.broadcasts++;
    if (broadcast && this.readOnly !== undefined) history.set(line, history.get(line) | WRITTEN_AFTER_BROADCAST);
    this.profiler?.write(line);
    handlers.run(this.homeSite, handler + acks);
    if (transaction.targets.count > 0) this.trappedWrite = { handler, acks, throughTree };
    else transaction.lookup += handler + acks;
  }
}

export const limitless: BuiltInSharers<typeof limitlessOptions> = {
  name: 'limitless',
  summary: "Alewife's: a few pointers; an overflow traps to the home's processor, which keeps the rest.",
  options: limitlessOptions,
  uses: ['directory.pointers'],
  invalidatedBy: 'software',
  idleOptions,
  needsEveryLine: ({ profile, readOnly }) =>
    profile ? 'limitless.profile' : picksSome(readOnly) && 'limitless.readOnly',
  counters({ shared, names, config }, { profile }) {
    const tally = shared(TrapTally);
    return {
      directory: { traps: tally.readTraps + tally.writeTraps + tally.ackTraps },
      limitless: { ...tally, ...(profile && { profile: shared(WorkerSetProfiler).report(names, config.lineSize) }) },
    };
  },
  create: (level, options) => new Limitless(level, options),
};
