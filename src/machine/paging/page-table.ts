import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import { asWhole, log2, shifted } from '../../compiler/subset/whole.js';
import { UsageError } from '../../support/errors.js';
import { formatBytes } from '../../support/units.js';
import { nodesByDistance } from '../../topology/topology.js';
import { SparseTable } from '../parts/base/sparse-table.js';
import type { MachineContext } from '../protocol/context.js';

/** The fragmented allocator shuffles frames within groups of this many pages. */
const SHUFFLE_GROUP = 1024;

/** Maps virtual pages to frames, and frames to their home nodes. A page is placed when it is first touched. */
export class PageTable {
  static readonly scope: Scope = (code) => eval(code);

  /** Pages placed on each node. With a single node nothing needs placing, and this stays 0. */
  readonly pagesOnNode: Float64Array;
  /** Pages below the first array hold a runtime's own data. They are pinned, and no hook of the policy hears of them. */
  firstProgramPage = 0;
  /** Whether frames differ from their pages. */
  readonly shuffles: boolean;
  private readonly homes = new SparseTable();
  /** Homes that were asked for before the first touch, plus 1. */
  private preferred: SparseTable | undefined = undefined;
  private readonly pageBits: number;
  private readonly singleNode: boolean;
  private readonly shuffle: Uint16Array | undefined;
  private readonly unshuffle = newTable(Uint16Array, SHUFFLE_GROUP);
  private readonly firstSpare: number;
  /** The page of each spare frame. */
  private readonly sparePages: number[] = [];

  constructor(
    private readonly context: MachineContext,
    /** The placement policy's choice. */
    private readonly wanted: (page: number, node: number, core: number) => number,
  ) {
    const { config, random } = context;
    this.pagesOnNode = newTable(Float64Array, config.nodes.length);
    this.pageBits = log2(config.pageSize / config.lineSize);
    this.singleNode = config.nodes.length === 1;
    this.firstSpare = 2 ** 53 / config.pageSize;
    this.shuffles = config.memory.allocator !== 'contiguous';
    if (!this.shuffles) return;
    const shuffle = Uint16Array.from({ length: SHUFFLE_GROUP }, (_, index) => index);
    for (let index = SHUFFLE_GROUP - 1; index > 0; index--) {
      const other = random.below(index + 1);
      [shuffle[index], shuffle[other]] = [shuffle[other], shuffle[index]];
    }
    for (const [page, frame] of shuffle.entries()) this.unshuffle[frame] = page;
    this.shuffle = shuffle;
  }

  /** The frame number of a virtual page. Frames are numbered across the whole machine; the home is kept apart. */
  frameOf(page: number): number {
    return this.shuffle === undefined ? page : permute(page, this.shuffle);
  }

  pageOf(frame: number): number {
    if (frame >= this.firstSpare) return this.sparePages[frame - this.firstSpare];
    return this.shuffle === undefined ? frame : permute(frame, this.unshuffle);
  }

  /** The node that a physical line lives on. */
  homeOf(line: number): number {
    if (this.singleNode) return 0;
    const frame = shifted(line, this.pageBits);
    const home = this.homes.get(frame);
    return home > 0 ? home - 1 : asWhole(this.place(frame));
  }

  /** The home of a virtual page where there is no pager, or NONE before its first touch. */
  placedOn(page: number): number {
    return this.singleNode ? 0 : this.homes.get(this.frameOf(page)) - 1;
  }

  /** Asks the policy for the home of a page that the current core touches first. */
  choose(page: number): number {
    const { layout, moment } = this.context;
    const wanted = this.wanted(page, layout.nodeOfCore[moment.core], moment.core);
    if (typeof wanted === 'number' && this.pagesOnNode[wanted] !== undefined) return wanted;
    throw new UsageError(`the placement policy chose node ${wanted}; return an index from 0 to ${layout.nodes - 1}.`);
  }

  /** A frame takes up memory on a node. It belongs to that node, unless it is given to `reassign`. */
  assign(frame: number, node: number): void {
    this.pagesOnNode[node]++;
    this.homes.set(frame, node + 1);
  }

  /** Where a frame that nobody has touched is to lie. */
  prefer(frame: number, node: number): void {
    this.preferred ??= new SparseTable();
    this.preferred.set(frame, node + 1);
  }

  /** No cache may hold a line of the frame. */
  reassign(frame: number, node: number): void {
    this.pagesOnNode[this.homes.get(frame) - 1]--;
    this.assign(frame, node);
  }

  /** A further frame for a page, numbered beyond those that virtual pages start in. */
  spareFrame(page: number): number {
    return this.firstSpare + this.sparePages.push(page) - 1;
  }

  hasRoom(node: number): boolean {
    const { nodes, pageSize } = this.context.config;
    return this.pagesOnNode[node] * pageSize < nodes[node].memory;
  }

  withRoom(wanted: number): number {
    return this.hasRoom(wanted) ? wanted : this.nearestWithRoom(wanted);
  }

  private place(frame: number): number {
    const preferred = this.preferred?.get(frame) ?? 0;
    const home = this.withRoom(preferred > 0 ? preferred - 1 : this.choose(this.pageOf(frame)));
    this.assign(frame, home);
    return home;
  }

  private nearestWithRoom(from: number): number {
    const { config } = this.context;
    const home = nodesByDistance(config, from).find((node) => this.hasRoom(node));
    if (home !== undefined) return home;
    const total = formatBytes(config.nodes.reduce((sum, node) => sum + node.memory, 0));
    throw new UsageError(`the data does not fit the ${total} of ${config.name}; use less, or raise numa.memory.`);
  }
}

function permute(number: number, table: Uint16Array): number {
  const within = number & (SHUFFLE_GROUP - 1);
  return number - within + table[within];
}
