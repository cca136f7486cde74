import type { Scope } from '../../compiler/subset/scope.js';
import type { Mmu } from '../paging/mmu.js';
import { NONE } from '../parts/base/line-state.js';
import type { Moment } from '../parts/base/moment.js';
import type { CacheArray } from '../parts/cache/cache-array.js';
import { BouncingLines } from '../parts/core/bouncing-lines.js';
import type { MissWindow } from '../parts/core/miss-window.js';
import type { DirectoryTally } from '../parts/directory/directory.js';
import type { Occupancy } from '../parts/directory/occupancy.js';
import type { MachineContext } from '../protocol/context.js';
import type { Hierarchy } from '../protocol/hierarchy.js';
import type { PrivateCaches } from '../protocol/private-caches.js';
import { inGrains } from './run.js';
import type { Tiers } from './tiers.js';

/** The parts that an access passes through. */
export interface AccessParts {
  readonly context: MachineContext;
  readonly mmu: Mmu;
  readonly hierarchy: Hierarchy;
  readonly window: MissWindow;
  readonly occupancy: Occupancy;
  readonly directoryTally: DirectoryTally;
}

/** The one way from a core into its caches: the hit, and the transaction that a miss starts. */
export class LineAccesses {
  static readonly scope: Scope = (code) => eval(code);

  /** What every access costs its core. */
  readonly hitCycles: number;
  readonly bouncing: BouncingLines;
  /** The L1 slot that holds the line of the last access. */
  slot = NONE;
  /** Of the last transaction: whether it was an upgrade, and its cycles. */
  wasUpgrade = false;
  cycles = Number.NaN;

  private readonly caches: PrivateCaches;
  private readonly l1: CacheArray;
  private readonly clocks: Float64Array;
  private readonly moment: Moment;
  private readonly window: MissWindow;
  private readonly occupancy: Occupancy;
  private readonly directoryTally: DirectoryTally;

  constructor(
    { context, hierarchy, window, occupancy, directoryTally }: AccessParts,
    private readonly tiers: Tiers,
  ) {
    const { l1, quantum } = context.config;
    this.hitCycles = inGrains(l1.latency / l1.overlap);
    this.bouncing = new BouncingLines(quantum);
    this.caches = hierarchy.cores;
    this.l1 = hierarchy.cores.l1;
    this.clocks = context.clocks;
    this.moment = context.moment;
    this.window = window;
    this.occupancy = occupancy;
    this.directoryTally = directoryTally;
  }

  /**
   * Serves an access to a physical line, and returns whether it was a plain hit. The caller counts the access. A miss
   * that `overlaps` counts as part of a stream, whether or not the prefetcher has seen the lines before `virtualLine`.
   */
  access(core: number, virtualLine: number, line: number, write: boolean, overlaps: boolean): boolean {
    const set = this.l1.setOf(line, core);
    const slot = this.l1.find(set, line);
    this.clocks[core] += this.hitCycles;
    this.slot = slot;
    if (slot !== NONE && this.caches.hit(core, slot, write)) return true;
    this.transact(core, virtualLine, line, write, overlaps, set);
    return false;
  }

  private transact(
    core: number,
    virtualLine: number,
    line: number,
    write: boolean,
    overlaps: boolean,
    set: number,
  ): void {
    const { moment, caches } = this;
    this.tiers.countMiss();
    const isUpgrade = this.slot !== NONE;
    const slot = isUpgrade ? this.slot : this.l1.victim(set);
    moment.begin(core, this.clocks[core]);
    const idle = isUpgrade ? caches.upgrade(core, slot, line) : caches.miss(core, slot, line, write);
    const cycles = idle + moment.wait;
    if (write && (isUpgrade || moment.level === 'cache')) this.bouncing.fought(line, moment.now, cycles);
    this.window.charge(core, virtualLine, write, overlaps, cycles);
    this.occupancy.update(moment.now, this.directoryTally.inUse);
    this.slot = slot;
    this.wasUpgrade = isUpgrade;
    this.cycles = cycles;
  }
}
