import type { Scope } from '../../compiler/subset/scope.js';
import { nearestMemory } from '../../topology/topology.js';
import { NONE, SHARED } from '../parts/base/line-state.js';
import { Copy, HOST, Page } from './page.js';
import type { PagingParts } from './paging-parts.js';
import type { PagingCycles, PagingTally } from './paging-tally.js';
import { Transfers } from './transfers.js';
import type { Translations } from './translations.js';

/** How a page leaves its old frame. */
export type Manner =
  /** The TLBs are shot down, and everybody waits for the copy. */
  | 'eager'
  /** The same, but the copy only occupies links and controllers, and nobody waits for it. */
  | 'lazy'
  /** The old frame is poisoned, and TLBs find out when they next use it. */
  | 'poison';

/** Gives pages their frames, and moves and copies them. The core that is being served pays, through `stall`. */
export class Mover {
  static readonly scope: Scope = (code) => eval(code);

  /** Cycles that the current core owes. */
  stall = 0;
  private readonly transfers: Transfers;
  private readonly hasHost: boolean;
  /** By node: the node whose memory serves it, and the anchor of its ring of copies. */
  private readonly memoryOf: number[];
  private readonly anchors: Copy[];

  constructor(
    private readonly parts: PagingParts,
    private readonly translations: Translations,
    private readonly tally: PagingTally,
  ) {
    const { config } = parts.context;
    this.transfers = new Transfers(parts, translations, tally);
    this.hasHost = config.paging.driver === 'gpu';
    this.memoryOf = config.nodes.map((_, node) => nearestMemory(config, node));
    this.anchors = config.nodes.map((_, node) => new Copy(new Page(NONE), node, NONE));
  }

  /** The copy that a core of this node uses. */
  copyFor(page: Page, node: number): Copy {
    return (page.holders > 1 && page.validOn(this.memoryOf[node])) || (page.home as Copy);
  }

  isLocal(copy: Copy, node: number): boolean {
    return copy.node === this.memoryOf[node];
  }

  touch(copy: Copy): void {
    if (this.hasHost && !copy.page.pinned && copy.newer !== this.anchors[copy.node])
      copy.linkBefore(this.anchors[copy.node]);
  }

  /** Homes a page that no node holds. */
  settle(page: Page, wanted: number): void {
    this.begin();
    const node = this.hasHost ? this.memoryOf[wanted] : this.parts.pageTable.withRoom(wanted);
    let cycles = this.makeRoom(node);
    page.home = this.validate(page, node);
    if (!this.hasHost || page.pinned) return;
    const onHost = this.frameOn(page, HOST);
    cycles += this.transfers.copy(onHost, page.home);
    this.tally.fromHost++;
    this.end(page, 'migrations', cycles);
  }

  /** Makes `wanted` the only holder. Does nothing if that node is full and cannot evict. */
  migrate(page: Page, wanted: number, manner: Manner = 'eager'): void {
    const node = this.memoryOf[wanted];
    const from = page.home;
    if (from === undefined) return;
    if (page.validOn(node)) this.collapse(page, node);
    if (page.homeNode === node || !this.canTake(node)) return;
    const cause = page.holders > 1 ? 'collapses' : 'migrations';
    if (page.holders > 1) this.tally.collapses++;
    this.begin();
    let cycles = this.makeRoom(node) + this.withdraw(page, undefined, manner);
    const waited = this.parts.context.moment.wait;
    page.home = this.validate(page, node);
    const copying = this.transfers.copy(from, page.home);
    if (manner === 'lazy') this.parts.context.moment.wait = waited;
    else cycles += copying;
    if (page.mapped.length > 0) {
      this.unmap(page, (other) => other !== wanted);
      page.mapped = [wanted];
    }
    this.tally.migrations++;
    this.end(page, cause, cycles);
  }

  /** Gives a node a copy of its own, and makes all copies read-only. Does nothing if it is full and cannot evict. */
  replicate(page: Page, wanted: number): void {
    const { transfers, parts } = this;
    const node = this.memoryOf[wanted];
    const from = page.home;
    if (from === undefined || page.validOn(node) || !this.canTake(node)) return;
    this.begin();
    let cycles = this.makeRoom(node);
    const { nodeOfCore } = parts.context.layout;
    const redirected = page.translations.filter(({ core }) => this.memoryOf[nodeOfCore[core]] === node);
    if (page.holders === 1) {
      // One interrupt takes away the right to write, and the entries that will point to the new copy.
      cycles += transfers.shootDown(page.translations, true) + transfers.flush(from, SHARED);
      for (const entry of redirected) this.translations.clear(entry);
    } else if (redirected.length > 0) {
      cycles += transfers.shootDown(redirected);
    }
    cycles += transfers.copy(from, this.validate(page, node));
    this.tally.replicas++;
    this.end(page, 'replications', cycles);
  }

  /** Drops every copy but one: that of this node if it has one, and else the home. */
  collapse(page: Page, node: number): void {
    if (page.holders < 2) return;
    const kept = this.copyFor(page, node);
    this.begin();
    this.unmap(page, (other) => this.copyFor(page, other) !== kept);
    const cycles = this.withdraw(page, kept, 'eager');
    page.home = kept;
    this.tally.collapses++;
    this.end(page, 'collapses', cycles);
  }

  /** Takes every copy but `kept` out of the TLBs and the caches. Their frames keep the data until it is copied. */
  private withdraw(page: Page, kept: Copy | undefined, manner: Manner): number {
    const { transfers, translations } = this;
    const entries = page.translations.filter(({ copy }) => copy !== kept);
    let cycles = 0;
    if (manner === 'poison' && this.parts.context.config.tlb.entries > 0) {
      for (const entry of entries) if (entry.core === this.parts.context.moment.core) translations.clear(entry);
    } else {
      cycles = transfers.shootDown(entries);
    }
    let slowest = 0;
    for (const copy of page.copies) {
      if (copy.valid && copy !== kept) slowest = Math.max(slowest, this.invalidate(copy));
    }
    return cycles + slowest;
  }

  private invalidate(copy: Copy): number {
    const cycles = this.transfers.flush(copy);
    copy.valid = false;
    copy.page.holders--;
    copy.unlink();
    this.translations.releaseIfUnmapped(copy);
    return cycles;
  }

  private unmap(page: Page, loses: (node: number) => boolean): void {
    const kept = page.mapped.filter((node) => !loses(node));
    this.tally.invalidations += page.mapped.length - kept.length;
    page.mapped = kept;
  }

  private canTake(node: number): boolean {
    return this.hasHost || this.parts.pageTable.hasRoom(node);
  }

  /** A full node gives up its least recently used copy, to the host if it is the last. */
  private makeRoom(node: number): number {
    const victim = this.anchors[node].newer;
    if (this.parts.pageTable.hasRoom(node) || victim === this.anchors[node]) return 0;
    const { page } = victim;
    const wasHome = page.home === victim;
    let cycles = this.transfers.shootDown(page.translations.filter(({ copy }) => copy === victim));
    cycles += this.invalidate(victim);
    this.unmap(page, (other) => (wasHome ? !page.validOn(this.memoryOf[other]) : this.isLocal(victim, other)));
    if (wasHome) page.home = page.copies.find((copy) => copy.valid);
    if (page.home === undefined) {
      cycles += this.transfers.copy(victim, this.frameOn(page, HOST));
      this.tally.toHost++;
    }
    return cycles;
  }

  private validate(page: Page, node: number): Copy {
    const copy = this.frameOn(page, node);
    if (!copy.resident) this.parts.pageTable.assign(copy.frame, node);
    copy.resident = true;
    copy.valid = true;
    page.holders++;
    this.touch(copy);
    return copy;
  }

  private frameOn(page: Page, node: number): Copy {
    const known = page.copies.find((copy) => copy.node === node);
    if (known) return known;
    const { pageTable } = this.parts;
    const frame = page.copies.length === 0 ? pageTable.frameOf(page.number) : pageTable.spareFrame(page.number);
    const copy = new Copy(page, node, frame);
    page.copies.push(copy);
    return copy;
  }

  /** Queues see arrivals in time order only if the work joins them at the core's present time, before its stall. */
  private begin(): void {
    const { moment, clocks } = this.parts.context;
    moment.begin(moment.core, clocks[moment.core]);
  }

  private end(page: Page, cause: keyof PagingCycles, idleCycles: number): void {
    const { moment } = this.parts.context;
    const cycles = idleCycles + moment.wait;
    this.stall += cycles;
    this.tally.cycles[cause] += cycles;
    page.readyAt = moment.now + this.stall;
  }
}
