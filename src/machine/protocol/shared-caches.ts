import type { Scope } from '../../compiler/subset/scope.js';
import { tableOf } from '../../compiler/subset/tables.js';
import { asWhole, remainder } from '../../compiler/subset/whole.js';
import type { LineState } from '../parts/base/line-state.js';
import { EXCLUSIVE, INVALID, isDirty, keptState, MODIFIED, NONE, OWNED, SHARED } from '../parts/base/line-state.js';
import type { Moment } from '../parts/base/moment.js';
import type { LossCause } from '../parts/base/observer.js';
import type { Payload } from '../parts/base/versions.js';
import { CacheArray } from '../parts/cache/cache-array.js';
import type { MachineContext } from './context.js';
import type { Controller } from './controller.js';
import type { Agents, Backing, Upstream } from './parties.js';
import { READ, UPGRADE, WRITE } from './parties.js';

export class SharedCacheTally {
  static readonly scope: Scope = (code) => eval(code);

  hits = 0;
  misses = 0;
  upgrades = 0;
  evictions = 0;
  writebacks = 0;
  recalls = 0;
}

/**
 * The last-level caches. Each is the backing store of a chip's cores, whose partition it is, and one coherent agent
 * towards the homes. It includes every coherent line of its cores. It knows nothing of their non-coherent lines, which
 * may outlive its own copies. Chips are the sockets that have cores, numbered from 0.
 */
export class SharedCaches implements Backing, Agents {
  static readonly scope: Scope = (code) => eval(code);

  readonly isCache = true;
  readonly lines: CacheArray;
  readonly tally = new SharedCacheTally();
  exclusive = false;
  payload: Payload = undefined;
  snoopPayload: Payload = undefined;
  snoopCycles = 0;

  private readonly upstream!: Upstream;
  /** By chip: the directory in front of its cache, and its first bank's site. */
  private readonly controllers: Controller[] = [];
  private readonly firstBanks: Int32Array;
  private readonly moment: Moment;
  private readonly banks: number;
  private readonly latency: number;
  private readonly check: boolean;

  constructor({ config, layout, moment, check }: MachineContext, firstBanks: readonly number[]) {
    const features = { lineSize: config.lineSize, units: firstBanks.length, check, hasNonCoherent: false };
    this.lines = new CacheArray(config.llc, features);
    this.firstBanks = tableOf(Int32Array, firstBanks);
    this.moment = moment;
    this.banks = layout.banks;
    this.latency = config.llc.latency;
    this.check = check;
  }

  /** The caches and the controllers on both sides call each other, so one of them has to be told afterwards. */
  connect(upstream: Upstream, controllers: readonly Controller[]): void {
    Object.defineProperty(this, 'upstream', { value: upstream, enumerable: true, configurable: true });
    this.controllers.push(...controllers);
  }

  partitionOf(_line: number, chip: number): number {
    return chip;
  }

  siteOf(line: number, chip: number): number {
    const { banks } = this;
    return this.firstBanks[chip] + ((banks & (banks - 1)) === 0 ? line & (banks - 1) : remainder(line, banks));
  }

  prepare(line: number, chip: number, write: boolean): number {
    const { lines, upstream } = this;
    const set = lines.setOf(line, chip);
    let slot = lines.find(set, line);
    let cycles = 0;
    if (slot === NONE) {
      this.tally.misses++;
      slot = this.makeRoom(chip, set);
      cycles = upstream.request(chip, line, write ? WRITE : READ);
      lines.fill(slot, line, upstream.granted, false);
      lines.setPayload(slot, upstream.payload);
    } else {
      this.tally.hits++;
      this.moment.level = 'llc';
      lines.touch(slot);
      if (write && lines.stateAt(slot) < EXCLUSIVE) {
        cycles = this.regainOwnership(chip, line);
        lines.setState(slot, isDirty(lines.stateAt(slot)) ? MODIFIED : upstream.granted);
      }
    }
    this.exclusive = lines.stateAt(slot) >= EXCLUSIVE;
    return cycles;
  }

  /** The look-up has already been paid for. */
  read(line: number, chip: number): number {
    if (this.check) this.payload = this.lines.copyPayload(this.lines.lookUp(chip, line));
    return 0;
  }

  write(line: number, chip: number, payload: Payload): number {
    const { lines } = this;
    const set = lines.setOf(line, chip);
    let slot = lines.find(set, line);
    let cycles = this.latency;
    // Only a non-coherent line can come back to a cache that has lost it, or that never had the right to write it.
    if (slot === NONE || lines.stateAt(slot) < EXCLUSIVE) {
      if (slot === NONE) slot = asWhole(this.makeRoom(chip, set));
      cycles += this.regainOwnership(chip, line);
      lines.fill(slot, line, MODIFIED, false);
    } else {
      lines.touch(slot);
      lines.setState(slot, MODIFIED);
    }
    lines.setPayload(slot, payload);
    return cycles;
  }

  update(line: number, chip: number, payload: Payload): number {
    const { lines } = this;
    const slot = lines.lookUp(chip, line);
    lines.setPayload(slot, payload);
    if (lines.stateAt(slot) < EXCLUSIVE) return this.upstream.update(chip, line, payload);
    lines.setState(slot, MODIFIED);
    return 0;
  }

  receive(chip: number, line: number, payload: Payload): boolean {
    const slot = this.lines.lookUp(chip, line);
    this.snoopCycles = this.latency;
    if (slot === NONE) return false;
    this.lines.setPayload(slot, payload);
    this.snoopCycles = this.latency + this.controllers[chip].updates.relay(line, payload);
    return true;
  }

  drop(line: number, chip: number): number {
    const slot = this.lines.lookUp(chip, line);
    if (slot === NONE) return 0;
    this.tally.recalls++;
    const cycles = this.giveUp(chip, slot, line);
    this.lines.remove(slot);
    return cycles;
  }

  /** Writes a modified line back and keeps it. Only for the sole shared cache of a machine, which no home tracks. */
  clean(line: number): number {
    const { lines } = this;
    const slot = lines.lookUp(0, line);
    if (slot === NONE || lines.stateAt(slot) !== MODIFIED) return 0;
    this.tally.writebacks++;
    lines.setState(slot, EXCLUSIVE);
    return this.upstream.writeBack(0, line, lines.copyPayload(slot));
  }

  snoop(chip: number, line: number, keep: LineState, cause: LossCause): LineState {
    const { lines } = this;
    const slot = lines.lookUp(chip, line);
    this.snoopCycles = this.latency;
    if (slot === NONE) return INVALID;
    const recalled = this.controllers[chip].recalls.recall(line, keep === INVALID ? INVALID : SHARED, cause);
    const had = lines.stateAt(slot);
    this.snoopCycles = this.latency + recalled;
    this.snoopPayload = lines.copyPayload(slot);
    if (keep !== INVALID) {
      lines.setState(slot, keptState(had, keep));
      return had;
    }
    if (cause === 'recall' || cause === 'directory') this.tally.recalls++;
    lines.remove(slot);
    return had;
  }

  private regainOwnership(chip: number, line: number): number {
    this.tally.upgrades++;
    return this.upstream.request(chip, line, UPGRADE);
  }

  /** The eviction overlaps the fetch that needs the slot, so it adds no latency. */
  private makeRoom(chip: number, set: number): number {
    const { lines } = this;
    const slot = lines.victim(set);
    if (lines.stateAt(slot) === INVALID) return slot;
    const line = lines.keyAt(slot);
    this.tally.evictions++;
    this.controllers[chip].recalls.recall(line, INVALID, 'recall');
    this.giveUp(chip, slot, line);
    lines.remove(slot);
    return slot;
  }

  /** Tells the home that a line is leaving. */
  private giveUp(chip: number, slot: number, line: number): number {
    const state = this.lines.stateAt(slot);
    if (state !== MODIFIED && state !== OWNED) {
      this.upstream.droppedClean(chip, line, state);
      return 0;
    }
    this.tally.writebacks++;
    return this.upstream.writeBack(chip, line, this.lines.copyPayload(slot));
  }
}
