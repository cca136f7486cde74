import type { Scope } from '../../compiler/subset/scope.js';
import { log2, shifted } from '../../compiler/subset/whole.js';
import { UsageError } from '../../support/errors.js';
import { NONE } from '../parts/base/line-state.js';
import type { AccessEvent } from '../parts/base/observer.js';
import { PageMap } from '../parts/base/page-map.js';
import { HREQ, NDR } from '../parts/network/messages.js';
import { Epochs } from './epochs.js';
import { FaultService } from './faults.js';
import { Mmu } from './mmu.js';
import { Mover } from './mover.js';
import { type Copy, Page, type Translation } from './page.js';
import type { PagingParts } from './paging-parts.js';
import { PagingTally } from './paging-tally.js';
import type { Placement } from './placement.js';
import { Translations } from './translations.js';
import { UncachedAccesses } from './uncached.js';

class HookEvent {
  page = NONE;
  home = NONE;
  core = 0;
  node = 0;
  write = false;
  now = Number.NaN;
  latency = Number.NaN;
  accesses = 0;
  filledAt = Number.NaN;
}

/**
 * The MMU of a machine whose pages can move. An access goes `begin`, through the caches, `finish`. The policy's hooks
 * run before or after the caches, never inside a transaction, and whatever they cost is charged after the access.
 */
export class Pager extends Mmu {
  static override readonly scope: Scope = (code) => eval(code);

  readonly tally = new PagingTally();
  readonly pages = new PageMap<Page>();
  readonly translations: Translations;
  readonly mover: Mover;
  readonly uncached: UncachedAccesses;
  /** After `begin`: whether the access has to go to `uncached` instead of the caches. */
  bypassesCaches = false;
  /** Which kind of hook is running. Moves that an epoch asks for wait in `backlog`, and `place` may ask for none. */
  running: 'hook' | 'epoch' | undefined = undefined;
  readonly backlog: (() => void)[] = [];
  private nextInBacklog = 0;
  private readonly addressBits: number;
  private readonly hasHost: boolean;
  private readonly tablePerNode: boolean;
  private readonly faults: FaultService;
  private readonly epochs: Epochs;
  /** By core: the page whose fault it has already waited for. */
  private readonly waitedFor: Float64Array;
  private readonly event = new HookEvent();
  private readonly evicted = new HookEvent();
  private filled = false;

  constructor(
    private readonly parts: PagingParts,
    private readonly placement: Placement,
  ) {
    super(parts.context, parts.pageTable);
    const { config } = parts.context;
    // A page's further frames are numbered beyond all addresses, and their lines have to stay below 2^53.
    if (config.lineSize < 2) throw new UsageError('lineSize: pages that can move need lines of 2 bytes or more.');
    this.translations = new Translations(config.cores, this.tlbs, parts.pageTable);
    this.mover = new Mover(parts, this.translations, this.tally);
    this.uncached = new UncachedAccesses(parts, this.tally);
    this.addressBits = log2(config.pageSize);
    this.hasHost = config.paging.driver === 'gpu';
    this.tablePerNode = this.hasHost || placement.fault !== undefined;
    this.faults = new FaultService(config.paging, this.tablePerNode);
    this.epochs = new Epochs(config.cores);
    this.waitedFor = new Float64Array(config.cores).fill(NONE);
  }

  /** Translates an access, after any fault that it raises. Returns its physical line. */
  begin(core: number, line: number, write: boolean): number {
    const { event, mover } = this;
    const number = this.open(core, line, write);
    let entry = this.translations.use(core, number);
    if (entry?.copy?.valid === false) entry = this.refusePoisoned(entry);
    if (entry === undefined || (write && (entry.copy as Copy).page.holders > 1)) entry = this.resolve(core, number);
    const copy = entry.copy as Copy;
    event.home = copy.page.homeNode;
    event.accesses = ++entry.accesses;
    event.filledAt = entry.filledAt;
    if (copy.page.readyAt > event.now + mover.stall) mover.stall = copy.page.readyAt - event.now;
    mover.touch(copy);
    this.bypassesCaches = this.hasHost && !copy.page.pinned && !mover.isLocal(copy, event.node);
    this.parts.memory.requested = NONE;
    return line + (copy.frame - number) * this.linesPerPage;
  }

  /** Tells the policy of the access, and charges the core for paging. Returns whether there was nothing to charge. */
  finish({ line, cycles }: AccessEvent): boolean {
    const { event, placement } = this;
    const reachedHome = this.parts.memory.requested === line;
    this.context.moment.core = event.core;
    this.running = 'hook';
    event.latency = cycles;
    if (this.filled) this.tellOfFill();
    if (event.page >= this.pageTable.firstProgramPage) {
      placement.access?.(event);
      if (reachedHome) placement.memoryAccess?.(event);
    }
    if (this.epochs.areOver(event.core, this.context.clocks[event.core])) this.endEpoch();
    this.running = undefined;
    this.context.moment.core = event.core;
    if (this.backlog.length > 0) this.workOffBacklog();
    return this.charge(event.core);
  }

  /** See the port's method of this name. */
  waitsForFault(core: number, address: number, write: boolean): boolean {
    if (!this.tablePerNode) return false;
    const { clocks, layout } = this.context;
    const number = shifted(address, this.addressBits);
    if (this.waitedFor[core] === number) {
      if (!this.wouldFault(this.pageAt(number), layout.nodeOfCore[core], write)) this.waitedFor[core] = NONE;
      return false;
    }
    const known = this.translations.peek(core, number)?.copy?.page;
    if (!write && known !== undefined) return false;
    const page = known ?? this.pageAt(number);
    const node = layout.nodeOfCore[core];
    if (!this.wouldFault(page, node, write) || this.isFree(page)) return false;
    page.awaited ??= new Map();
    const awaited = page.awaited.get(node) ?? NONE;
    // A second core of the node waits for the same fault, and goes on just after the first.
    let until = awaited + 1;
    if (awaited < clocks[core]) {
      until = this.faults.serve(page, clocks[core]);
      page.awaited.set(node, until);
      this.waitedFor[core] = number;
    }
    this.tally.cycles.faults += until - clocks[core];
    clocks[core] = until;
    return true;
  }

  /** For `raccd_register`, which raises no fault. It gets the frame that the core would use if nothing moved first. */
  override translate(core: number, line: number): number {
    const number = this.open(core, line, false);
    const page = this.pageAt(number);
    let frame = this.translations.use(core, number)?.copy?.frame;
    if (frame === undefined) {
      this.walk(core);
      frame = page.home ? this.mover.copyFor(page, this.event.node).frame : this.pageTable.frameOf(number);
      if (!this.wouldFault(page, this.event.node, false)) {
        this.fill(core, page);
        this.running = 'hook';
        this.tellOfFill();
        this.running = undefined;
        this.charge(core);
      }
    }
    return line + (frame - number) * this.linesPerPage;
  }

  override shootDown(core: number, frame: number): void {
    const entry = this.pages.get(this.pageTable.pageOf(frame))?.translations.find((each) => each.core === core);
    if (entry !== undefined) this.translations.clear(entry);
  }

  forgetCore(core: number): void {
    this.translations.clearCore(core);
    this.tally.threadMoves++;
  }

  private open(core: number, line: number, write: boolean): number {
    const { event } = this;
    const { clocks, layout, moment } = this.context;
    moment.core = core;
    event.page = shifted(line, this.pageBits);
    event.core = core;
    event.node = layout.nodeOfCore[core];
    event.write = write;
    event.now = clocks[core];
    return event.page;
  }

  private pageAt(number: number): Page {
    return this.pages.get(number) ?? this.pages.add(number, new Page(number, number < this.pageTable.firstProgramPage));
  }

  private isMapped(page: Page, node: number): boolean {
    return page.home !== undefined && (!this.tablePerNode || page.pinned || page.mapped.includes(node));
  }

  private wouldFault(page: Page, node: number, write: boolean): boolean {
    return !this.isMapped(page, node) || (write && page.holders > 1);
  }

  /** A first touch costs nothing on a machine whose pages never move, and so it must not here. */
  private isFree(page: Page): boolean {
    return page.home === undefined && (!this.hasHost || page.pinned);
  }

  private resolve(core: number, number: number): Translation {
    const { event } = this;
    const page = this.pageAt(number);
    this.walk(core);
    if (this.wouldFault(page, event.node, event.write)) this.fault(page);
    return this.translations.use(core, number) ?? this.fill(core, page);
  }

  private fault(page: Page): void {
    const { event, mover, tally } = this;
    const { core, node } = event;
    tally.faults++;
    if (this.isMapped(page, node)) tally.protectionFaults++;
    if (this.waitedFor[core] !== page.number && !this.isFree(page)) {
      const cycles = this.faults.serve(page, event.now) - event.now;
      mover.stall += cycles;
      tally.cycles.faults += cycles;
    }
    this.waitedFor[core] = NONE;
    if (page.home === undefined) mover.settle(page, this.pageTable.choose(page.number));
    event.home = page.homeNode;
    this.running = 'hook';
    if (!page.pinned) this.placement.fault?.(event);
    this.running = undefined;
    // The hook may have moved other pages, and so pushed this one out of a full node.
    if (page.home === undefined) mover.settle(page, node);
    if (event.write) mover.collapse(page, node);
    if (this.tablePerNode && !page.mapped.includes(node)) page.mapped.push(node);
  }

  private walk(core: number): void {
    if (!this.translates) return;
    this.misses++;
    this.tally.cycles.walks += this.walkCycles;
    this.context.clocks[core] += this.walkCycles;
  }

  private fill(core: number, page: Page): Translation {
    const { event, evicted } = this;
    const entry = this.translations.victim(core, page.number);
    evicted.page = entry.copy?.page.number ?? NONE;
    evicted.home = entry.copy?.page.homeNode ?? NONE;
    evicted.accesses = entry.accesses;
    evicted.filledAt = entry.filledAt;
    this.translations.fill(entry, this.mover.copyFor(page, event.node), event.now);
    event.home = page.homeNode;
    this.filled = this.translates;
    return entry;
  }

  private tellOfFill(): void {
    const { event, evicted } = this;
    if (!this.filled) return;
    this.filled = false;
    evicted.core = event.core;
    evicted.node = event.node;
    evicted.now = event.now;
    const { firstProgramPage } = this.pageTable;
    // A stale entry may outlive its page's stay on any node.
    if (evicted.page >= firstProgramPage && evicted.home !== NONE) this.placement.tlbEvict?.(evicted);
    if (event.page >= firstProgramPage) this.placement.tlbFill?.(event);
  }

  /** The request reaches the old home, which answers that the page has gone. */
  private refusePoisoned(entry: Translation): undefined {
    const { network } = this.parts;
    const { moment } = this.context;
    const oldHome = network.sites.ofMemory((entry.copy as Copy).node);
    moment.begin(entry.core, this.event.now);
    const cycles = network.send(HREQ, entry.core, oldHome) + network.send(NDR, oldHome, entry.core) + moment.wait;
    this.mover.stall += cycles;
    this.tally.cycles.migrations += cycles;
    this.tally.poisonedAccesses++;
    this.translations.clear(entry);
    return undefined;
  }

  private endEpoch(): void {
    this.running = 'epoch';
    const length = this.placement.epoch ? this.placement.epoch(this.epochs.start) : Number.POSITIVE_INFINITY;
    if (!(typeof length === 'number' && length > 0)) {
      throw new UsageError(`the placement policy's epoch returned ${length}; return the cycles until the next one.`);
    }
    this.epochs.setLength(length);
  }

  /** One move after each access: the running cores share the work, and it reaches the queues in time order. */
  private workOffBacklog(): void {
    this.backlog[this.nextInBacklog++]();
    if (this.nextInBacklog < this.backlog.length) return;
    this.backlog.length = 0;
    this.nextInBacklog = 0;
  }

  private charge(core: number): boolean {
    const { stall } = this.mover;
    this.mover.stall = 0;
    this.context.clocks[core] += stall;
    return stall === 0;
  }
}
