// What is counted of each core's first-level cache, in accesses to one line.

import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import type { LineState } from '../parts/base/line-state.js';
import { EXCLUSIVE, INVALID, isDirty, keptState, MODIFIED, NONE, OWNED, SHARED } from '../parts/base/line-state.js';
import type { Moment } from '../parts/base/moment.js';
import type { LossCause, MachineObserver } from '../parts/base/observer.js';
import type { Payload } from '../parts/base/versions.js';
import { share } from '../parts/base/versions.js';
import { CacheArray } from '../parts/cache/cache-array.js';
import type { Classifier } from './classifier.js';
import type { MachineContext } from './context.js';
import type { Controller } from './controller.js';
import type { InstructionCaches } from './instruction-caches.js';
import type { Agents } from './parties.js';
import { READ, UPGRADE, WRITE } from './parties.js';

const READS = 0;
const WRITES = 1;
const READ_MISSES = 2;
const WRITE_MISSES = 3;
const UPGRADES = 4;
const EVICTIONS = 5;
const WRITEBACKS = 6;
const INVALIDATIONS = 7;
const DOWNGRADES = 8;
const SILENT_UPGRADES = 9;
const TRANSFERS = 10;
const RECALLS = 11;
/** In the order above. */
const COUNTER_NAMES = [
  'reads',
  'writes',
  'readMisses',
  'writeMisses',
  'upgrades',
  'evictions',
  'writebacks',
  'invalidations',
  'downgrades',
  'silentUpgrades',
  'transfers',
  'recalls',
] as const;
const COUNTERS = COUNTER_NAMES.length;

export type CoreCounters = Record<(typeof COUNTER_NAMES)[number], number>;

/**
 * Every core's L1 and its optional, inclusive L2, which together are one agent of a directory. The L1 may be modified
 * while the L2 still says exclusive, and the other way round. A non-coherent line is EXCLUSIVE or MODIFIED with its NC
 * bit set.
 */
export class PrivateCaches implements Agents {
  static readonly scope: Scope = (code) => eval(code);

  readonly l1: CacheArray;
  readonly l2: CacheArray | undefined;
  /** The L2 hits and misses of all cores. */
  readonly l2Counts = newTable(Float64Array, 2);
  /** By core: set when its L1 loses a line or the right to write one, except to make room there. The reader resets it. */
  readonly disturbed: Uint8Array;
  /** By core: the non-coherent lines that it holds. */
  readonly nonCoherentLines: Int32Array;
  snoopPayload: Payload = undefined;
  readonly snoopCycles: number;

  /** The level that faces the directory. */
  private readonly outer: CacheArray;
  private readonly counts: Float64Array;
  private readonly controllerOf: Controller[] = [];
  private readonly l2Latency: number;
  private readonly moment: Moment;
  private readonly observer: MachineObserver | undefined;
  private readonly hasUpdatePages: boolean;

  constructor(
    { config, moment, check, observer }: MachineContext,
    private readonly classifier: Classifier | undefined,
    hasUpdatePages: boolean,
    readonly code: InstructionCaches | undefined,
  ) {
    const { cores, lineSize } = config;
    const features = { lineSize, units: cores, check, hasNonCoherent: classifier !== undefined };
    this.l1 = new CacheArray(config.l1, features);
    this.l2 = config.l2.size > 0 ? new CacheArray(config.l2, features) : undefined;
    this.outer = this.l2 ?? this.l1;
    this.disturbed = newTable(Uint8Array, cores);
    this.nonCoherentLines = newTable(Int32Array, cores);
    this.counts = newTable(Float64Array, cores * COUNTERS);
    this.l2Latency = this.l2 ? config.l2.latency : 0;
    this.snoopCycles = this.l2 ? config.l2.latency : config.l1.latency;
    this.moment = moment;
    this.observer = observer;
    this.hasUpdatePages = hasUpdatePages;
  }

  /** The controller's agents are the next cores in order. */
  connect(controller: Controller): void {
    for (const core of controller.agentSites) this.controllerOf[core] = controller;
  }

  countersOf(core: number): CoreCounters {
    const counts = COUNTER_NAMES.map((name, index) => [name, this.counts[core * COUNTERS + index]]);
    return Object.fromEntries(counts);
  }

  /** The loads and stores of a core so far. */
  accessesOf(core: number): number {
    return this.counts[core * COUNTERS + READS] + this.counts[core * COUNTERS + WRITES];
  }

  /** Returns the cycles of a miss, or NONE for a hit. */
  fetchCode(core: number, line: number): number {
    return (this.code as InstructionCaches).fetch(core, line, this.controllerOf[core]);
  }

  countAccess(core: number, write: boolean): void {
    this.count(core, write ? WRITES : READS);
  }

  countAccesses(core: number, reads: number, writes: number): void {
    this.counts[core * COUNTERS + READS] += reads;
    this.counts[core * COUNTERS + WRITES] += writes;
  }

  countMiss(core: number, write: boolean): void {
    this.count(core, write ? WRITE_MISSES : READ_MISSES);
  }

  /** Uses the line in a slot of the L1. False for a write that needs an `upgrade`. */
  hit(core: number, slot: number, write: boolean): boolean {
    this.l1.touch(slot);
    return !write || this.l1.stateAt(slot) === MODIFIED || this.upgradesSilently(core, slot);
  }

  /** Brings a line into the L1's victim `slot`, and returns the cycles beyond a hit. Nothing can undo the fill. */
  miss(core: number, slot: number, line: number, write: boolean): number {
    const { l1, l2 } = this;
    this.countMiss(core, write);
    if (l1.stateAt(slot) !== INVALID) {
      this.count(core, EVICTIONS);
      if (l2 === undefined) this.leave(core, slot, 'eviction');
      else this.leaveForL2(l2, core, slot, 'eviction');
    }
    const owns = write && !this.isUpdated(core, line);
    const cycles = l2 === undefined ? this.fetch(core, slot, line, owns) : this.missToL2(l2, core, slot, line, owns);
    if (!write) return cycles;
    if (!owns && l1.stateAt(slot) < EXCLUSIVE) return cycles + this.publish(core, slot, line);
    l1.setState(slot, MODIFIED);
    return cycles;
  }

  /** A read miss that no access has made, and that does not count as one. */
  prefetch(core: number, slot: number, line: number): number {
    this.counts[core * COUNTERS + READ_MISSES]--;
    return this.miss(core, slot, line, false);
  }

  /** A write to a line that the L1 holds shared. */
  upgrade(core: number, slot: number, line: number): number {
    const { l2 } = this;
    this.count(core, UPGRADES);
    if (this.isUpdated(core, line)) return this.l2Latency + this.publish(core, slot, line);
    const cycles = this.controllerOf[core].request(core, line, UPGRADE);
    this.l1.setState(slot, MODIFIED);
    l2?.setState(l2.lookUp(core, line), EXCLUSIVE);
    return this.l2Latency + cycles;
  }

  snoop(core: number, line: number, keep: LineState, cause: LossCause): LineState {
    const slot = this.outer.lookUp(core, line);
    if (this.code !== undefined && slot === NONE) {
      this.snoopPayload = undefined;
      return this.code.snoop(core, line, keep);
    }
    // The directory does not know non-coherent lines; a stale sharer bit must not reach one.
    return slot === NONE || this.outer.isNonCoherent(slot) ? INVALID : this.stepDown(core, slot, line, keep, cause);
  }

  receive(core: number, line: number, payload: Payload): boolean {
    const { l1, outer } = this;
    const outerSlot = outer.lookUp(core, line);
    if (outerSlot === NONE || outer.isNonCoherent(outerSlot)) return false;
    outer.setPayload(outerSlot, payload);
    const slot = l1.lookUp(core, line);
    if (slot !== NONE) l1.setPayload(slot, payload);
    return true;
  }

  /**
   * Flushes the non-coherent lines of the thread that the core is serving. They leave one after the other, and the core
   * waits for the slowest write-back.
   */
  flushNonCoherent(core: number): number {
    const { outer, nonCoherentLines, classifier } = this;
    const thread = classifier?.running?.[core] ?? 0;
    const before = nonCoherentLines[core];
    let slowest = 0;
    for (let index = 0; nonCoherentLines[core] > 0 && index < outer.sets * outer.ways; index++) {
      const slot = outer.nthSlot(core, index);
      if (outer.isNonCoherentFor(slot, thread)) slowest = Math.max(slowest, this.flush(core, slot));
    }
    return (before - nonCoherentLines[core]) * (classifier?.flushCycles ?? 0) + slowest;
  }

  /** Gives up one line if it is here and non-coherent. Returns the cycles of its write-back, or NONE if it was not. */
  flushIfNonCoherent(core: number, line: number): number {
    const slot = this.outer.lookUp(core, line);
    return slot !== NONE && this.outer.isNonCoherent(slot) ? this.flush(core, slot) : NONE;
  }

  private count(core: number, counter: number): void {
    this.counts[(Math.imul(core, COUNTERS) + counter) | 0]++;
  }

  private isUpdated(core: number, line: number): boolean {
    return this.hasUpdatePages && this.controllerOf[core].flow.rules.updated?.has(line) === true;
  }

  private upgradesSilently(core: number, slot: number): boolean {
    if (this.l1.stateAt(slot) !== EXCLUSIVE) return false;
    this.l1.setState(slot, MODIFIED);
    this.count(core, SILENT_UPGRADES);
    return true;
  }

  private stepDown(core: number, outerSlot: number, line: number, keep: LineState, cause: LossCause): LineState {
    const { l1, l2, outer } = this;
    let had = outer.stateAt(outerSlot);
    let payload = outer.copyPayload(outerSlot);
    const slot = l2 === undefined ? outerSlot : l1.lookUp(core, line);
    if (slot !== NONE) {
      const state = l1.stateAt(slot);
      this.disturbed[core] = 1;
      if (state === MODIFIED) {
        had = MODIFIED;
        payload = l1.copyPayload(slot);
      }
      // Dirty data leaves the L1 unless that is the level which goes on owning it.
      if (isDirty(state) && (keep !== OWNED || l2 !== undefined)) this.count(core, WRITEBACKS);
      if (keep === INVALID) {
        this.count(core, cause === 'write' ? INVALIDATIONS : RECALLS);
        l1.remove(slot);
        this.observer?.lost?.(core, 1, line, cause);
      } else {
        if (state >= EXCLUSIVE) this.count(core, DOWNGRADES);
        l1.setState(slot, l2 === undefined ? keptState(had, keep) : SHARED);
      }
    }
    if (l2 !== undefined && keep === INVALID) {
      l2.remove(outerSlot);
      this.observer?.lost?.(core, 2, line, cause);
    } else if (l2 !== undefined) {
      l2.setState(outerSlot, keptState(had, keep));
      l2.setPayload(outerSlot, payload);
    }
    this.snoopPayload = payload;
    return had;
  }

  /** A store to a shared line of an update page goes through to the home, and the line stays shared. */
  private publish(core: number, slot: number, line: number): number {
    const { l2, moment } = this;
    const payload = share(moment.store?.(this.l1.peekPayload(slot)));
    l2?.setPayload(l2.lookUp(core, line), payload);
    return this.controllerOf[core].update(core, line, payload);
  }

  private missToL2(l2: CacheArray, core: number, slot: number, line: number, write: boolean): number {
    const set = l2.setOf(line, core);
    let outerSlot = l2.find(set, line);
    let cycles = this.l2Latency;
    this.l2Counts[outerSlot === NONE ? 1 : 0]++;
    if (outerSlot === NONE) {
      outerSlot = l2.victim(set);
      if (l2.stateAt(outerSlot) !== INVALID) this.leave(core, outerSlot, 'eviction');
      cycles += this.fetch(core, outerSlot, line, write);
    } else {
      l2.touch(outerSlot);
      if (write && l2.stateAt(outerSlot) < EXCLUSIVE) {
        cycles += this.controllerOf[core].request(core, line, UPGRADE);
        l2.setState(outerSlot, EXCLUSIVE);
      }
      this.moment.level = 'l2';
    }
    this.l1.fill(slot, line, l2.stateAt(outerSlot) >= EXCLUSIVE ? EXCLUSIVE : SHARED, l2.isNonCoherent(outerSlot));
    this.l1.setPayload(slot, l2.copyPayload(outerSlot));
    return cycles;
  }

  /** Fills a slot of the outer level from the rest of the machine. */
  private fetch(core: number, slot: number, line: number, write: boolean): number {
    const { classifier } = this;
    const controller = this.controllerOf[core];
    const isNonCoherent = classifier?.isNonCoherent(core, line) === true;
    let cycles = classifier === undefined ? 0 : classifier.cycles;
    if (isNonCoherent) {
      this.nonCoherentLines[core]++;
      cycles += controller.requestNonCoherent(core, line, write);
    } else {
      cycles += controller.request(core, line, write ? WRITE : READ);
    }
    if (this.moment.level === 'cache') this.count(core, TRANSFERS);
    this.outer.fill(slot, line, controller.granted, isNonCoherent);
    // The line stays this thread's even if a sibling hits it, since only this thread's task vouches for it.
    if (isNonCoherent && classifier.running !== undefined) this.outer.setThread(slot, classifier.running[core]);
    this.outer.setPayload(slot, controller.payload);
    return cycles;
  }

  private flush(core: number, slot: number): number {
    this.disturbed[core] = 1;
    return this.leave(core, slot, 'flush');
  }

  private leaveForL2(l2: CacheArray, core: number, slot: number, cause: LossCause): void {
    const { l1 } = this;
    const line = l1.keyAt(slot);
    if (l1.stateAt(slot) === MODIFIED) {
      this.count(core, WRITEBACKS);
      const outerSlot = l2.lookUp(core, line);
      l2.setState(outerSlot, MODIFIED);
      l2.setPayload(outerSlot, l1.copyPayload(slot));
    }
    l1.remove(slot);
    this.observer?.lost?.(core, 1, line, cause);
  }

  /** The L2 includes the L1, so a line that is about to leave it leaves the L1 first. */
  private recallFromL1(l2: CacheArray, core: number, line: number, cause: LossCause): void {
    const slot = this.l1.lookUp(core, line);
    if (slot === NONE) return;
    this.disturbed[core] = 1;
    if (cause === 'eviction') this.count(core, RECALLS);
    this.leaveForL2(l2, core, slot, cause === 'eviction' ? 'recall' : cause);
  }

  /** A line leaves the core altogether, from a slot of the outer level. Returns the cycles of its write-back. */
  private leave(core: number, slot: number, cause: LossCause): number {
    const { outer, l2 } = this;
    const controller = this.controllerOf[core];
    const line = outer.keyAt(slot);
    if (l2 !== undefined) this.recallFromL1(l2, core, line, cause);
    const state = outer.stateAt(slot);
    const dirty = state === MODIFIED || state === OWNED;
    const isNonCoherent = outer.isNonCoherent(slot);
    const payload = outer.copyPayload(slot);
    if (dirty && l2 === undefined) this.count(core, WRITEBACKS);
    outer.remove(slot);
    this.observer?.lost?.(core, l2 === undefined ? 1 : 2, line, cause);
    if (isNonCoherent) {
      this.nonCoherentLines[core]--;
      return dirty ? controller.writeBackNonCoherent(core, line, payload) : 0;
    }
    if (dirty) return controller.writeBack(core, line, payload);
    controller.droppedClean(core, line, state);
    return 0;
  }
}
