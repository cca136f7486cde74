import type { Scope } from '../../compiler/subset/scope.js';
import { log2, shifted } from '../../compiler/subset/whole.js';
import type { Census } from '../paging/census.js';
import type { Mmu } from '../paging/mmu.js';
import type { Pager } from '../paging/pager.js';
import { NONE } from '../parts/base/line-state.js';
import type { AccessEvent, MachineObserver, RepeatObserver } from '../parts/base/observer.js';
import { REPEATS } from '../parts/base/observer.js';
import type { Payload } from '../parts/base/versions.js';
import { VersionChecker } from '../parts/base/versions.js';
import type { Memory } from '../protocol/memory.js';
import type { PrivateCaches } from '../protocol/private-caches.js';
import type { AccessParts, LineAccesses } from './line-accesses.js';
import { REF_SHIFT, SIZE_BITS, WRITE_BIT } from './run.js';

const MOST_FINDINGS = 100;

/** A load that would have seen an old value in the simulated caches. */
export interface StaleLoad {
  kind: 'stale-load';
  core: number;
  address: number;
  cycle: number;
  /** What the driver had set as the machine's `task` and `site`; -1 if nothing. */
  task: number;
  site: number;
}

/** The public face of a machine, as far as the port reads and writes it. */
export interface Labels {
  task: number;
  site: number;
  staleLoads: number;
  readonly findings: StaleLoad[];
}

export interface ObservedParts extends AccessParts {
  readonly memory: Memory;
  readonly pager: Pager | undefined;
  readonly census: Census | undefined;
  readonly hasUpdatePages: boolean;
}

/** Serves an access line by line, and shows each piece to the pager, the version checker and the observers. */
export class ObservedAccesses {
  static readonly scope: Scope = (code) => eval(code);

  /** Whether every access has to come this way. */
  readonly isNeeded: boolean;
  /** Set if the only reason for that is an observer that can follow dense runs. */
  readonly repeats: RepeatObserver | undefined;
  readonly checker: VersionChecker | undefined;
  private readonly observer: MachineObserver | undefined;
  private readonly pager: Pager | undefined;
  private readonly census: Census | undefined;
  private readonly mmu: Mmu;
  private readonly caches: PrivateCaches;
  private readonly clocks: Float64Array;
  private readonly lineSize: number;
  private readonly lineBits: number;
  /** Whether anybody reads `event`. */
  private readonly describes: boolean;
  private readonly event: AccessEvent = {
    core: 0,
    address: 0,
    size: 0,
    write: false,
    line: 0,
    outcome: 'hit',
    level: 'l1',
    tlbMiss: false,
    cycles: 0,
  };

  constructor(
    private readonly parts: ObservedParts,
    private readonly lines: LineAccesses,
    private readonly labels: Labels,
  ) {
    const { context, census } = parts;
    const { lineSize } = context.config;
    this.checker = context.check ? new VersionChecker(lineSize) : undefined;
    this.observer = context.observer;
    // A store to an update page is never a plain hit, however often it is repeated.
    this.isNeeded = parts.hasUpdatePages || (this.observer ?? this.checker ?? census) !== undefined;
    const seesHits = parts.hasUpdatePages || (this.checker ?? census ?? parts.pager) !== undefined;
    this.repeats = seesHits ? undefined : this.observer?.[REPEATS];
    this.pager = parts.pager;
    this.census = census;
    this.mmu = parts.mmu;
    this.caches = parts.hierarchy.cores;
    this.clocks = context.clocks;
    this.lineSize = lineSize;
    this.lineBits = log2(lineSize);
    this.describes = (this.observer ?? census) !== undefined;
  }

  access(core: number, address: number, size: number, write: boolean, overlaps: boolean): boolean {
    this.observer?.issued?.(core, address, size, write);
    const room = this.lineSize - (address & (this.lineSize - 1));
    if (size <= room) return this.accessPiece(core, address, size, write, overlaps);
    let hit = true;
    for (let done = 0, piece = room; done < size; done += piece, piece = Math.min(size - done, this.lineSize)) {
      if (!this.accessPiece(core, address + done, piece, write, overlaps)) hit = false;
    }
    return hit;
  }

  /** For a dense run, which makes the access itself between this call and `served`. */
  issue(core: number, address: number, code: number): void {
    const { event } = this;
    event.core = core;
    event.address = address;
    event.size = 1 << (code & SIZE_BITS);
    event.write = (code & WRITE_BIT) !== 0;
    this.labels.site = code >> REF_SHIFT;
    this.observer?.issued?.(core, address, event.size, event.write);
  }

  /** `cycles` are those of its translation. Returns whether the lane's next hits may be told in short. */
  served(line: number, hit: boolean, tlbMiss: boolean, cycles: number, lane: number, stride: number): boolean {
    const { event } = this;
    event.line = line;
    event.outcome = 'hit';
    event.level = 'l1';
    event.tlbMiss = tlbMiss;
    event.cycles = cycles + this.lines.hitCycles;
    if (!hit) this.describeTransaction();
    this.observer?.accessed?.(event);
    return this.repeats?.entered(event, lane, stride) === true;
  }

  private accessPiece(core: number, address: number, size: number, write: boolean, overlaps: boolean): boolean {
    const { event, mmu, pager, checker, lines } = this;
    const virtualLine = shifted(address, this.lineBits);
    const before = this.clocks[core];
    const tlbMisses = mmu.misses;
    const line = pager === undefined ? mmu.translate(core, virtualLine) : pager.begin(core, virtualLine, write);
    if (this.describes) {
      event.core = core;
      event.address = address;
      event.size = size;
      event.write = write;
      event.line = line;
      event.outcome = 'hit';
      event.level = 'l1';
      event.tlbMiss = mmu.misses !== tlbMisses;
      event.cycles = this.clocks[core] - before + lines.hitCycles;
    }
    if (checker !== undefined && this.parts.hasUpdatePages && write) this.announceStore(checker, address, size);
    this.caches.countAccess(core, write);
    const uncached = pager?.bypassesCaches ? pager.uncached : undefined;
    const hit = uncached === undefined && lines.access(core, virtualLine, line, write, overlaps);
    if (uncached !== undefined) uncached.access(event);
    else if (this.describes && !hit) this.describeTransaction();
    if (checker !== undefined) {
      const slot = uncached === undefined ? lines.slot : NONE;
      const offset = address & (this.lineSize - 1);
      if (write) this.store(checker, slot, virtualLine, line, offset, size);
      else if (checker.isStale(virtualLine, this.heldIn(slot, line), offset, size)) this.reportStale(core, address);
    }
    this.observer?.accessed?.(event);
    this.census?.count(event);
    uncached?.leave(event);
    return pager === undefined ? hit : pager.finish(event) && hit;
  }

  private describeTransaction(): void {
    const { event, lines } = this;
    event.outcome = lines.wasUpgrade ? 'upgrade' : 'miss';
    if (!lines.wasUpgrade) event.level = this.parts.context.moment.level;
    event.cycles += lines.cycles;
  }

  private announceStore(checker: VersionChecker, address: number, size: number): void {
    this.parts.context.moment.store = (held) => checker.preview(held, address & (this.lineSize - 1), size);
  }

  /** `slot` is NONE for an access that passed the caches by. */
  private heldIn(slot: number, line: number): Payload {
    return slot === NONE ? this.parts.memory.versionsOf(line) : this.caches.l1.peekPayload(slot);
  }

  /** The newest versions go by virtual line, so data that a move of its page loses or leaves behind is found too. */
  private store(
    checker: VersionChecker,
    slot: number,
    virtualLine: number,
    line: number,
    offset: number,
    size: number,
  ): void {
    const held = this.heldIn(slot, line);
    const stored = checker.store(virtualLine, held, offset, size);
    if (slot === NONE) this.parts.memory.setVersions(line, stored);
    else if (stored !== held) this.caches.l1.setPayload(slot, stored);
  }

  private reportStale(core: number, address: number): void {
    const { labels } = this;
    if (labels.staleLoads++ >= MOST_FINDINGS) return;
    const cycle = Math.round(this.clocks[core]);
    labels.findings.push({ kind: 'stale-load', core, address, cycle, task: labels.task, site: labels.site });
  }
}
