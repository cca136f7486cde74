/**
 * Charges what a machine does to refs, after METRIC and ccSIM (chapters 2 and 3 of Marathe, "Trace Based Performance
 * Characterization and Optimization"). Sharing is judged at the outermost private cache, which the directory sees.
 */

import type { MachineConfig } from '../../machine/config/schema.js';
import { NONE } from '../../machine/parts/base/line-state.js';
import type { AccessEvent, LossCause, MachineObserver, RepeatObserver } from '../../machine/parts/base/observer.js';
import { Layout } from '../../machine/parts/network/layout.js';
import { type ProgramObserver, RUNTIME_REF, type WatchedArray, type WatchedTask } from '../../traces/events/program.js';
import type { RefSource } from '../../traces/recorded/recorder.js';
import { Ledger, RUNTIME } from './ledger.js';
import { ProgramMap } from './program-map.js';
import { LaneStream, RefStream } from './ref-stream.js';
import { ShadowCache } from './shadow-cache.js';
import {
  COLUMN,
  CONTENTION,
  DIRECTORY,
  FALSE_ACROSS,
  FALSE_IN,
  FALSE_SHARING,
  HANDOVER,
  type LevelColumns,
  LOCALITY,
  REMOTE,
  TRUE_ACROSS,
  TRUE_LOCKED,
  TRUE_UNLOCKED,
} from './tally.js';

/** Accounts whose strides each core follows at a time. */
const STRIDES = 256;
/** Refs whose accounts each core remembers at a time. */
const STREAMS = 32;

class CoreShadow {
  readonly l1: ShadowCache;
  /** The second level, or the first if there is no other. */
  readonly outer: ShadowCache;
  readonly lastAddress = new Float64Array(STRIDES);
  readonly lastStride = new Float64Array(STRIDES);
  readonly streams = Array.from({ length: STREAMS }, () => new RefStream());
  readonly lanes: LaneStream[] = [];

  constructor({ l1, l2, lineSize }: MachineConfig) {
    this.l1 = new ShadowCache(l1, lineSize);
    this.outer = l2.size > 0 ? new ShadowCache(l2, lineSize) : this.l1;
  }
}

export class Accountant implements MachineObserver, RepeatObserver, ProgramObserver {
  readonly program: ProgramMap;
  protected readonly ledger: Ledger;
  private readonly shadows: (CoreShadow | undefined)[];
  private readonly nodeOfCore: Int32Array;
  private readonly lineSize: number;
  private readonly outerLevel: 1 | 2;
  private region = 0;
  // The access being served.
  private core = 0;
  protected ref = RUNTIME_REF;
  private account: number;
  private readRemotely = false;
  /** The cores and lines that it has invalidated. They are judged once its bytes in the line are known. */
  private readonly victims: number[] = [];
  private readonly victimLines: number[] = [];

  constructor(
    protected readonly config: MachineConfig,
    protected readonly refs: RefSource,
  ) {
    this.ledger = new Ledger(config.cores);
    this.program = new ProgramMap(config.cores, (id) => refs.siteOf(id));
    this.shadows = new Array(config.cores).fill(undefined);
    this.nodeOfCore = new Layout(config).nodeOfCore;
    this.lineSize = config.lineSize;
    this.outerLevel = config.l2.size > 0 ? 2 : 1;
    this.account = this.ledger.accountOf(RUNTIME, RUNTIME_REF, RUNTIME);
  }

  /** Everything counted so far. */
  settledLedger(): Ledger {
    for (const [core, shadow] of this.shadows.entries()) {
      for (const stream of shadow ? [...shadow.streams, ...shadow.lanes] : []) stream.settle(this.ledger, core);
    }
    return this.ledger;
  }

  arrayCreated(array: WatchedArray): void {
    this.program.addArray(array);
    for (let core = 0; core < this.shadows.length; core++) this.forgetAccounts(core);
  }

  taskStarted(task: WatchedTask, core: number): void {
    this.program.tasks[core] = task;
    this.forgetAccounts(core);
  }

  taskEnded(_task: WatchedTask, core: number): void {
    this.program.tasks[core] = undefined;
    this.forgetAccounts(core);
  }

  /** Also stands for a barrier. */
  taskwait(whole: boolean): void {
    if (whole) this.region++;
  }

  /** A core has taken a lock, or released one. */
  locked(core: number, taken: boolean): void {
    this.program.locks[core] = Math.max(0, this.program.locks[core] + (taken ? 1 : -1));
  }

  issued(core: number, address: number): void {
    const ref = this.refs.currentRef();
    const shadow = this.shadowOf(core);
    const stream = shadow.streams[ref & (STREAMS - 1)];
    if (!stream.serves(ref, address)) this.redirect(stream, core, ref, address);
    this.core = core;
    this.ref = ref;
    this.account = stream.account;
    this.followStride(shadow, stream, address);
  }

  registered(core: number, _address: number, _size: number): void {
    this.chargeRuntime(core);
  }

  invalidated(core: number): void {
    this.chargeRuntime(core);
  }

  message(messageClass: number, bytes: number, fromNode: number, toNode: number): void {
    this.count(COLUMN.messages + messageClass, 1);
    this.count(COLUMN.bytes + messageClass, bytes);
    if (fromNode !== toNode) this.count(COLUMN.interNodeBytes, bytes);
  }

  memory(core: number, _line: number, node: number, write: boolean): void {
    if (write) return;
    this.readRemotely = node !== this.nodeOfCore[core];
    this.count(this.readRemotely ? COLUMN.remote : COLUMN.local, 1);
  }

  lost(core: number, level: 1 | 2, line: number, cause: LossCause): void {
    const isOuter = level === this.outerLevel;
    if (isOuter && cause === 'write') {
      this.victims.push(core);
      this.victimLines.push(line);
      return;
    }
    const cache = isOuter ? this.shadowOf(core).outer : this.shadowOf(core).l1;
    const slot = cache.find(line);
    if (slot === NONE) return;
    const { ledger } = this;
    const owner = cache.owners[slot];
    if (cause === 'eviction') {
      const columns = level === 1 ? COLUMN.l1 : COLUMN.l2;
      ledger.add(owner, core, columns.evictions, 1);
      ledger.add(owner, core, columns.usedBytes, cache.touched.count(slot));
      ledger.evictors.add(owner, this.account, level);
    } else if (cause === 'flush') {
      // No access sets off the write-backs at the end of a task, so each goes to the ref that brought its line in.
      if (this.ref === RUNTIME_REF) this.account = owner;
    } else if (isOuter) {
      ledger.add(owner, core, cause === 'directory' ? COLUMN.directoryEvictions : COLUMN.recalls, 1);
    }
    cache.remove(slot, isOuter && cause === 'directory' ? DIRECTORY : NONE);
  }

  accessed(event: Readonly<AccessEvent>): void {
    const isPlain = event.outcome === 'hit' && !event.tlbMiss && this.victims.length === 0;
    if (!(isPlain && this.countHit(event))) this.countAny(event);
  }

  entered({ core, address, size, write, line }: Readonly<AccessEvent>, index: number, stride: number): boolean {
    const { l1, outer, streams, lanes } = this.shadowOf(core);
    const stream = streams[this.ref & (STREAMS - 1)];
    while (lanes.length <= index) lanes.push(new LaneStream());
    const lane = lanes[index];
    if (lane.account !== stream.account) lane.settle(this.ledger, core);
    lane.account = stream.account;
    lane.slot = l1.findNear(line, l1.filled);
    lane.outerSlot = outer === l1 ? lane.slot : outer.findNear(line, outer.filled);
    lane.address = address;
    lane.stride = stride;
    lane.size = size;
    lane.write = write;
    const first = address - (address & (this.lineSize - 1));
    const staysInAccount = stream.serves(this.ref, first) && stream.serves(this.ref, first + this.lineSize - 1);
    return staysInAccount && lane.slot !== NONE && lane.outerSlot !== NONE;
  }

  repeated(core: number, first: number, period: number, hits: number, cycles: number): void {
    const shadow = this.shadowOf(core);
    const { lanes } = shadow;
    this.core = core;
    for (let left = hits, index = first; left > 0; left--, index = index + 1 === period ? 0 : index + 1) {
      const lane = lanes[index];
      lane.address += lane.stride;
      this.followStride(shadow, lane, lane.address);
      this.markHit(shadow, lane, lane.address & (this.lineSize - 1), lane.size, lane.write, cycles);
    }
  }

  /** The common case, in which the shadow caches hold the line too. If it is not that, it counts nothing. */
  private countHit(event: Readonly<AccessEvent>): boolean {
    const shadow = this.shadowOf(event.core);
    const { l1, outer, streams } = shadow;
    const stream = streams[this.ref & (STREAMS - 1)];
    const slot = l1.findNear(event.line, stream.slot);
    const outerSlot = outer === l1 ? slot : outer.findNear(event.line, stream.outerSlot);
    if (slot === NONE || outerSlot === NONE || stream.account !== this.account) return false;
    stream.slot = slot;
    stream.outerSlot = outerSlot;
    this.markHit(shadow, stream, event.address & (this.lineSize - 1), event.size, event.write, event.cycles);
    return true;
  }

  private markHit(
    { l1, outer }: CoreShadow,
    stream: RefStream,
    start: number,
    size: number,
    write: boolean,
    cycles: number,
  ): void {
    const { slot, outerSlot } = stream;
    const end = (start + size) | 0;
    if (l1.touched.mark(slot, start, end)) stream.temporalHits++;
    else stream.spatialHits++;
    if (outer !== l1) outer.touched.mark(outerSlot, start, end);
    // Fractions of a cycle are added one by one, so that the sum does not depend on when a stream is settled.
    this.ledger.add(stream.account, this.core, COLUMN.cycles, cycles);
    outer.regions[outerSlot] = this.region;
    if (write && outer.falseVictims[outerSlot] > 0) this.noticeOverwrite(outer, outerSlot, start, end);
  }

  private followStride({ lastAddress, lastStride }: CoreShadow, stream: RefStream, address: number): void {
    const at = stream.account & (STRIDES - 1);
    const stride = address - lastAddress[at];
    lastAddress[at] = address;
    if (stride !== lastStride[at]) lastStride[at] = stride;
    else if (Math.abs(stride) < this.lineSize) stream.shortStrides++;
    else stream.longStrides++;
  }

  private countAny(event: Readonly<AccessEvent>): void {
    const { l1, outer } = this.shadowOf(event.core);
    const start = event.address & (this.lineSize - 1);
    const end = start + event.size;
    const missed = event.outcome === 'miss';
    const leftCore = missed && event.level !== 'l2';
    this.count(COLUMN.accesses, 1);
    this.count(COLUMN.cycles, event.cycles);
    if (event.tlbMiss) this.count(COLUMN.tlbMisses, 1);

    let slot = this.touch(l1, COLUMN.l1, event.line, start, end, missed);
    if (outer !== l1) slot = this.touch(outer, missed ? COLUMN.l2 : undefined, event.line, start, end, leftCore);
    outer.regions[slot] = this.region;
    if (event.write && outer.falseVictims[slot] > 0) this.noticeOverwrite(outer, slot, start, end);
    if (event.outcome === 'hit' && this.victims.length === 0) return;

    const sharing = this.victims.length > 0 ? this.judgeVictims(event, outer, slot, start, end) : NONE;
    this.chargeDelay(event, leftCore ? outer.whyMissing : NONE, sharing);
  }

  private noticeOverwrite(outer: ShadowCache, slot: number, start: number, end: number): void {
    if (!outer.victimBytes.hasAny(slot, start, end)) return;
    this.ledger.add(outer.falseStores[slot], this.core, COLUMN.overwritten, outer.falseVictims[slot]);
    outer.falseVictims[slot] = 0;
  }

  /** Without `columns`, the access never reached this level and only marks its bytes. Returns the line's slot. */
  private touch(
    cache: ShadowCache,
    columns: LevelColumns | undefined,
    line: number,
    start: number,
    end: number,
    missed: boolean,
  ): number {
    let slot = missed ? NONE : cache.find(line);
    if (slot === NONE) slot = cache.fill(line, this.account);
    const again = cache.touched.mark(slot, start, end);
    if (columns === undefined) return slot;
    this.count(missed ? columns.misses : again ? columns.temporalHits : columns.spatialHits, 1);
    return slot;
  }

  /** Classifies the invalidations of one store, and returns the cause to blame for its delay. */
  private judgeVictims(event: AccessEvent, own: ShadowCache, ownSlot: number, start: number, end: number): number {
    const { ledger, victims, victimLines } = this;
    const protection = this.program.protectionOf(event.core, this.ref, event.address);
    let blamed = NONE;
    own.falseVictims[ownSlot] = 0;
    own.falseStores[ownSlot] = this.account;
    own.victimBytes.clear(ownSlot);
    while (victims.length > 0) {
      const core = victims.pop() as number;
      const cache = this.shadowOf(core).outer;
      const slot = cache.find(victimLines.pop() as number);
      if (slot === NONE) continue;
      const inRegion = cache.regions[slot] === this.region;
      let kind = inRegion ? FALSE_IN : FALSE_ACROSS;
      let cause = FALSE_SHARING;
      if (cache.touched.hasAny(slot, start, end)) {
        kind = !inRegion ? TRUE_ACROSS : protection === 'none' ? TRUE_UNLOCKED : TRUE_LOCKED;
        cause = inRegion && protection !== 'dependence' ? CONTENTION : HANDOVER;
      } else {
        own.falseVictims[ownSlot]++;
        own.victimBytes.include(ownSlot, cache.touched, slot);
      }
      this.count(COLUMN.caused + kind, 1);
      ledger.add(cache.owners[slot], core, COLUMN.received + kind, 1);
      ledger.invalidators.add(cache.owners[slot], this.account, event.core);
      cache.remove(slot, cause);
      // One true victim makes the transaction necessary.
      if (blamed === NONE || blamed === FALSE_SHARING) blamed = cause;
    }
    return blamed;
  }

  private chargeDelay(event: AccessEvent, whyMissing: number, sharing: number): void {
    if (event.outcome === 'upgrade') this.count(COLUMN.upgrades, 1);
    if (whyMissing !== NONE) this.count(whyMissing === DIRECTORY ? COLUMN.directoryMisses : COLUMN.coherenceMisses, 1);
    let cause = whyMissing === NONE ? sharing : whyMissing;
    if (cause === NONE) {
      if (event.level === 'cache') cause = HANDOVER;
      else cause = event.level === 'memory' && this.readRemotely ? REMOTE : LOCALITY;
    }
    this.count(COLUMN.delay + cause, event.cycles);
    this.count(COLUMN.delayed + cause, 1);
  }

  private redirect(stream: RefStream, core: number, ref: number, address: number): void {
    const { program, ledger } = this;
    const { name, from, to } = program.stretchAt(core, ref, address);
    const account = ledger.accountOf(program.kernelOf(core, ref), ref, name);
    if (account !== stream.account) stream.settle(ledger, core);
    stream.direct(ref, from, to, account);
  }

  private forgetAccounts(core: number): void {
    for (const stream of this.shadows[core]?.streams ?? []) stream.forget();
  }

  private chargeRuntime(core: number): void {
    this.core = core;
    this.ref = RUNTIME_REF;
    this.account = this.ledger.accountOf(RUNTIME, RUNTIME_REF, RUNTIME);
  }

  private count(column: number, amount: number): void {
    this.ledger.add(this.account, this.core, column, amount);
  }

  private shadowOf(core: number): CoreShadow {
    return this.shadows[core] ?? this.addShadow(core);
  }

  private addShadow(core: number): CoreShadow {
    this.shadows[core] = new CoreShadow(this.config);
    return this.shadows[core];
  }
}
