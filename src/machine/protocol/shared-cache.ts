import {
  EXCLUSIVE,
  INVALID,
  isDirty,
  keptState,
  type LineState,
  MODIFIED,
  NONE,
  SHARED,
} from '../parts/base/line-state.js';
import type { LossCause } from '../parts/base/observer.js';
import { CacheArray } from '../parts/cache/cache-array.js';
import type { Payload } from '../parts/cache/versions.js';
import type { Sites } from '../parts/network/sites.js';
import type { MachineContext, Moment } from './context.js';
import { type Agent, type Backing, READ, UPGRADE, type Upstream, WRITE } from './parties.js';

export class SharedCacheTally {
  hits = 0;
  misses = 0;
  upgrades = 0;
  evictions = 0;
  writebacks = 0;
  recalls = 0;
}

/** The directory in front of a shared cache. */
interface Chip {
  readonly recalls: { recall(line: number, keep: LineState, cause: LossCause): number };
  readonly updates: { relay(line: number, payload: Payload): number };
}

/**
 * A socket's last-level cache: the backing store of its cores, and one coherent agent towards the homes. It includes
 * every coherent line of its cores. It knows nothing of their non-coherent lines, which may outlive its own copies.
 */
export class SharedCache implements Backing, Agent {
  readonly isCache = true;
  readonly site: number;
  readonly lines: CacheArray;
  exclusive = false;
  payload: Payload = undefined;
  snoopPayload: Payload = undefined;
  snoopCycles = 0;
  private chip!: Chip;
  private readonly moment: Moment;
  private readonly firstBank: number;
  private readonly banks: number;
  private readonly latency: number;
  private readonly check: boolean;

  constructor(
    { config, layout, moment, check }: MachineContext,
    sites: Sites,
    socket: number,
    private readonly upstream: Upstream,
    /** Its number among the agents of `upstream`. */
    private readonly index: number,
    private readonly tally: SharedCacheTally,
  ) {
    this.site = sites.ofSocket(socket);
    this.lines = new CacheArray(config.llc, config.lineSize, check);
    this.moment = moment;
    this.firstBank = sites.ofBank(socket, 0);
    this.banks = layout.banks;
    this.latency = config.llc.latency;
    this.check = check;
  }

  /** The cache and the controller in front of it call each other, so one of them has to be told afterwards. */
  serve(chip: Chip): void {
    this.chip = chip;
  }

  partitionOf(): number {
    return 0;
  }

  siteOf(line: number): number {
    const { banks } = this;
    return this.firstBank + ((banks & (banks - 1)) === 0 ? line & (banks - 1) : (line % banks) | 0);
  }

  prepare(line: number, write: boolean): number {
    const { lines, upstream } = this;
    const set = lines.tags.setOf(line);
    let slot = lines.tags.find(set, line);
    let cycles = 0;
    if (slot === NONE) {
      this.tally.misses++;
      slot = this.makeRoom(set);
      cycles = upstream.request(this.index, line, write ? WRITE : READ);
      lines.install(set, slot, line, upstream.granted, 0);
      lines.setPayload(slot, upstream.payload);
    } else {
      this.tally.hits++;
      this.moment.level = 'llc';
      lines.tags.touch(set, slot);
      if (write && lines.states[slot] < EXCLUSIVE) {
        cycles = this.regainOwnership(line);
        lines.states[slot] = isDirty(lines.states[slot]) ? MODIFIED : upstream.granted;
      }
    }
    this.exclusive = lines.states[slot] >= EXCLUSIVE;
    return cycles;
  }

  /** The look-up has already been paid for. */
  read(line: number): number {
    if (this.check) this.payload = this.lines.copyPayload(this.lines.find(line));
    return 0;
  }

  write(line: number, _partition: number, payload: Payload): number {
    const { lines } = this;
    const set = lines.tags.setOf(line);
    let slot = lines.tags.find(set, line);
    let cycles = this.latency;
    // Only a non-coherent line can come back to a cache that has lost it, or that never had the right to write it.
    if (slot === NONE || lines.states[slot] < EXCLUSIVE) {
      if (slot === NONE) slot = this.makeRoom(set);
      cycles += this.regainOwnership(line);
      lines.install(set, slot, line, MODIFIED, 0);
    } else {
      lines.tags.touch(set, slot);
      lines.states[slot] = MODIFIED;
    }
    lines.setPayload(slot, payload);
    return cycles;
  }

  update(line: number, payload: Payload): number {
    const { lines } = this;
    const slot = lines.find(line);
    lines.setPayload(slot, payload);
    if (lines.states[slot] < EXCLUSIVE) return this.upstream.update(this.index, line, payload);
    lines.states[slot] = MODIFIED;
    return 0;
  }

  receive(line: number, payload: Payload): boolean {
    const slot = this.lines.find(line);
    this.snoopCycles = this.latency;
    if (slot === NONE) return false;
    this.lines.setPayload(slot, payload);
    this.snoopCycles += this.chip.updates.relay(line, payload);
    return true;
  }

  drop(line: number): number {
    const slot = this.lines.find(line);
    if (slot === NONE) return 0;
    this.tally.recalls++;
    return this.giveUp(slot, line);
  }

  /** Writes a modified line back and keeps it. Only for the sole shared cache of a machine, which no home tracks. */
  clean(line: number): number {
    const { lines } = this;
    const slot = lines.find(line);
    if (slot === NONE || lines.states[slot] !== MODIFIED) return 0;
    this.tally.writebacks++;
    lines.states[slot] = EXCLUSIVE;
    return this.upstream.writeBack(this.index, line, lines.copyPayload(slot));
  }

  snoop(line: number, keep: LineState, cause: LossCause): LineState {
    const { lines } = this;
    const slot = lines.find(line);
    this.snoopCycles = this.latency;
    if (slot === NONE) return INVALID;
    this.snoopCycles += this.chip.recalls.recall(line, keep === INVALID ? INVALID : SHARED, cause);
    const had = lines.states[slot];
    this.snoopPayload = lines.copyPayload(slot);
    if (keep !== INVALID) {
      lines.states[slot] = keptState(had, keep);
      return had;
    }
    if (cause === 'recall' || cause === 'directory') this.tally.recalls++;
    lines.remove(slot);
    return had;
  }

  private regainOwnership(line: number): number {
    this.tally.upgrades++;
    return this.upstream.request(this.index, line, UPGRADE);
  }

  /** The eviction overlaps the fetch that needs the slot, so it adds no latency. */
  private makeRoom(set: number): number {
    const slot = this.lines.tags.victim(set);
    if (this.lines.states[slot] === INVALID) return slot;
    const line = this.lines.tags.keyAt(slot);
    this.tally.evictions++;
    this.chip.recalls.recall(line, INVALID, 'recall');
    this.giveUp(slot, line);
    return slot;
  }

  private giveUp(slot: number, line: number): number {
    const { lines } = this;
    let cycles = 0;
    if (isDirty(lines.states[slot])) {
      this.tally.writebacks++;
      cycles = this.upstream.writeBack(this.index, line, lines.copyPayload(slot));
    } else {
      this.upstream.droppedClean(this.index, line, lines.states[slot]);
    }
    lines.remove(slot);
    return cycles;
  }
}
