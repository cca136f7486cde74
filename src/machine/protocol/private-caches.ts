import {
  EXCLUSIVE,
  INVALID,
  isDirty,
  keptState,
  type LineState,
  MODIFIED,
  NONE,
  OWNED,
  SHARED,
} from '../parts/base/line-state.js';
import type { LossCause, MachineObserver } from '../parts/base/observer.js';
import { CacheArray } from '../parts/cache/cache-array.js';
import { type Payload, share } from '../parts/cache/versions.js';
import type { Classifier } from './classifier.js';
import type { MachineContext, Moment } from './context.js';
import type { Controller } from './controller.js';
import type { Selection } from './names.js';
import { type Agent, READ, UPGRADE, WRITE } from './parties.js';

/** One core's first-level cache, in accesses to one line. */
export class CoreTally {
  reads = 0;
  writes = 0;
  readMisses = 0;
  writeMisses = 0;
  upgrades = 0;
  evictions = 0;
  writebacks = 0;
  invalidations = 0;
  downgrades = 0;
  silentUpgrades = 0;
  transfers = 0;
  recalls = 0;
}

/**
 * A core's L1 and its optional, inclusive L2: one agent of their directory. The L1 may be modified while the L2 still
 * says exclusive, and the other way round. A non-coherent line is EXCLUSIVE or MODIFIED with its NC bit set.
 */
export class PrivateCaches implements Agent {
  readonly l1: CacheArray;
  readonly l2: CacheArray | undefined;
  readonly tally = new CoreTally();
  l2Hits = 0;
  l2Misses = 0;
  snoopPayload: Payload = undefined;
  readonly snoopCycles: number;
  private readonly index: number;
  /** The level that faces the directory. */
  private readonly outer: CacheArray;
  private nonCoherentLines = 0;
  private readonly l2Latency: number;
  private readonly flushLatency: number;
  private readonly moment: Moment;
  /** The lines of update pages. */
  private readonly updated: Selection | undefined;
  private readonly observer: MachineObserver | undefined;

  constructor(
    { config, moment, check, observer }: MachineContext,
    /** The core's number. */
    readonly site: number,
    private readonly controller: Controller,
    private readonly classifier: Classifier | undefined,
  ) {
    this.l1 = new CacheArray(config.l1, config.lineSize, check);
    this.l2 = config.l2.size > 0 ? new CacheArray(config.l2, config.lineSize, check) : undefined;
    this.outer = this.l2 ?? this.l1;
    this.l2Latency = this.l2 ? config.l2.latency : 0;
    this.snoopCycles = this.l2 ? config.l2.latency : config.l1.latency;
    this.flushLatency = config.ncrt.flushLatency;
    this.moment = moment;
    this.updated = controller.flow.rules.updated;
    this.observer = observer;
    this.index = controller.agents.push(this) - 1;
  }

  /** Brings a line into its L1 set, and returns the cycles beyond a hit. Room is made first, so nothing can undo the fill. */
  miss(set: number, line: number, write: boolean): number {
    const { l1, l2, tally } = this;
    if (write) tally.writeMisses++;
    else tally.readMisses++;
    const slot = l1.tags.victim(set);
    if (l1.states[slot] !== INVALID) {
      tally.evictions++;
      this.leaveL1(slot, 'eviction');
    }
    const owns = write && !this.updated?.has(line);
    const cycles = l2 === undefined ? this.fetch(set, slot, line, owns) : this.missToL2(l2, set, slot, line, owns);
    if (write !== owns && l1.states[slot] < EXCLUSIVE) return cycles + this.publish(slot, line);
    if (write) l1.states[slot] = MODIFIED;
    return cycles;
  }

  /** A write to a line that the L1 holds shared. */
  upgrade(slot: number, line: number): number {
    const { l2 } = this;
    this.tally.upgrades++;
    if (this.updated?.has(line)) return this.l2Latency + this.publish(slot, line);
    const cycles = this.controller.request(this.index, line, UPGRADE);
    this.l1.states[slot] = MODIFIED;
    if (l2 !== undefined) l2.states[l2.find(line)] = EXCLUSIVE;
    return this.l2Latency + cycles;
  }

  snoop(line: number, keep: LineState, cause: LossCause): LineState {
    const { l1, l2, outer, tally } = this;
    const outerSlot = outer.find(line);
    // The directory does not know non-coherent lines; a stale sharer bit must not reach one.
    if (outerSlot === NONE || outer.nonCoherent[outerSlot] !== 0) return INVALID;
    let had = outer.states[outerSlot];
    let payload = outer.copyPayload(outerSlot);
    const slot = l2 === undefined ? outerSlot : l1.find(line);
    if (slot !== NONE) {
      const state = l1.states[slot];
      if (state === MODIFIED) {
        had = MODIFIED;
        payload = l1.copyPayload(slot);
      }
      // Dirty data leaves the L1 unless that is the level which goes on owning it.
      if (isDirty(state) && (keep !== OWNED || l2 !== undefined)) tally.writebacks++;
      if (keep === INVALID) {
        if (cause === 'write') tally.invalidations++;
        else tally.recalls++;
        l1.remove(slot);
        this.observer?.lost?.(this.site, 1, line, cause);
      } else {
        if (state >= EXCLUSIVE) tally.downgrades++;
        l1.states[slot] = l2 === undefined ? keptState(had, keep) : SHARED;
      }
    }
    if (l2 !== undefined && keep === INVALID) {
      l2.remove(outerSlot);
      this.observer?.lost?.(this.site, 2, line, cause);
    } else if (l2 !== undefined) {
      l2.states[outerSlot] = keptState(had, keep);
      l2.setPayload(outerSlot, payload);
    }
    this.snoopPayload = payload;
    return had;
  }

  receive(line: number, payload: Payload): boolean {
    const { l1, outer } = this;
    const outerSlot = outer.find(line);
    if (outerSlot === NONE || outer.nonCoherent[outerSlot] !== 0) return false;
    outer.setPayload(outerSlot, payload);
    const slot = l1.find(line);
    if (slot !== NONE) l1.setPayload(slot, payload);
    return true;
  }

  /** The non-coherent lines that it holds. */
  get nonCoherentCount(): number {
    return this.nonCoherentLines;
  }

  /** Flushes every non-coherent line. They leave one after the other, and the core waits for the slowest write-back. */
  flushNonCoherent(): number {
    const { nonCoherent } = this.outer;
    const lines = this.nonCoherentLines;
    let slowest = 0;
    for (let slot = 0; this.nonCoherentLines > 0; slot++) {
      if (nonCoherent[slot] !== 0) slowest = Math.max(slowest, this.leave(slot, 'flush'));
    }
    return lines * this.flushLatency + slowest;
  }

  /** Gives up one line if it is here and non-coherent. Returns the cycles of its write-back, or NONE if it was not. */
  flushIfNonCoherent(line: number): number {
    const slot = this.outer.find(line);
    return slot === NONE || this.outer.nonCoherent[slot] === 0 ? NONE : this.leave(slot, 'flush');
  }

  /** A store to a shared line of an update page goes through to the home, and the line stays shared. */
  private publish(slot: number, line: number): number {
    const { l2, moment } = this;
    const payload = share(moment.store?.(this.l1.peekPayload(slot)));
    l2?.setPayload(l2.find(line), payload);
    return this.controller.update(this.index, line, payload);
  }

  private missToL2(l2: CacheArray, set: number, slot: number, line: number, write: boolean): number {
    const outerSet = l2.tags.setOf(line);
    let outerSlot = l2.tags.find(outerSet, line);
    let cycles = this.l2Latency;
    if (outerSlot === NONE) {
      this.l2Misses++;
      outerSlot = l2.tags.victim(outerSet);
      if (l2.states[outerSlot] !== INVALID) this.leave(outerSlot, 'eviction');
      cycles += this.fetch(outerSet, outerSlot, line, write);
    } else {
      this.l2Hits++;
      l2.tags.touch(outerSet, outerSlot);
      if (write && l2.states[outerSlot] < EXCLUSIVE) {
        cycles += this.controller.request(this.index, line, UPGRADE);
        l2.states[outerSlot] = EXCLUSIVE;
      }
      this.moment.level = 'l2';
    }
    this.l1.install(set, slot, line, l2.states[outerSlot] >= EXCLUSIVE ? EXCLUSIVE : SHARED, l2.nonCoherent[outerSlot]);
    this.l1.setPayload(slot, l2.copyPayload(outerSlot));
    return cycles;
  }

  /** Fills a slot of the outer level from the rest of the machine. */
  private fetch(set: number, slot: number, line: number, write: boolean): number {
    const { controller, classifier } = this;
    let cycles = 0;
    let nonCoherent = 0;
    if (classifier !== undefined) {
      nonCoherent = classifier.isNonCoherent(this.site, line) ? 1 : 0;
      cycles = classifier.cycles;
      this.nonCoherentLines += nonCoherent;
    }
    cycles +=
      nonCoherent === 1
        ? controller.requestNonCoherent(this.index, line, write)
        : controller.request(this.index, line, write ? WRITE : READ);
    if (this.moment.level === 'cache') this.tally.transfers++;
    this.outer.install(set, slot, line, controller.granted, nonCoherent);
    this.outer.setPayload(slot, controller.payload);
    return cycles;
  }

  private leaveL1(slot: number, cause: LossCause): void {
    const { l1, l2 } = this;
    if (l2 === undefined) {
      this.leave(slot, cause);
      return;
    }
    const line = l1.tags.keyAt(slot);
    if (l1.states[slot] === MODIFIED) {
      this.tally.writebacks++;
      const outerSlot = l2.find(line);
      l2.states[outerSlot] = MODIFIED;
      l2.setPayload(outerSlot, l1.copyPayload(slot));
    }
    l1.remove(slot);
    this.observer?.lost?.(this.site, 1, line, cause);
  }

  /** A line leaves the core altogether, from a slot of the outer level. Returns the cycles of its write-back. */
  private leave(slot: number, cause: LossCause): number {
    const { outer, l2, controller } = this;
    const line = outer.tags.keyAt(slot);
    if (l2 !== undefined) {
      const innerSlot = this.l1.find(line);
      if (innerSlot !== NONE && cause === 'eviction') this.tally.recalls++;
      if (innerSlot !== NONE) this.leaveL1(innerSlot, cause === 'eviction' ? 'recall' : cause);
    }
    const state = outer.states[slot];
    const dirty = isDirty(state);
    const nonCoherent = outer.nonCoherent[slot];
    const payload = outer.copyPayload(slot);
    if (dirty && l2 === undefined) this.tally.writebacks++;
    this.nonCoherentLines -= nonCoherent;
    outer.remove(slot);
    this.observer?.lost?.(this.site, l2 === undefined ? 1 : 2, line, cause);
    if (nonCoherent === 1) return dirty ? controller.writeBackNonCoherent(this.index, line, payload) : 0;
    if (dirty) return controller.writeBack(this.index, line, payload);
    controller.droppedClean(this.index, line, state);
    return 0;
  }
}
