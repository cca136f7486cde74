import { NONE } from '../parts/base/line-state.js';

/** In place of a node: the memory of a gpu driver's host. */
export const HOST = -2;

/**
 * A page's frame on one node. The frame is never used for another page, so an address that outlives a move (in an NCRT,
 * or in a TLB under poisoning) can only ever name old data of the same page.
 */
export class Copy {
  /** Whether the frame holds the page's data. */
  valid = false;
  /** Whether it takes up memory: while it is valid, and after that for as long as a TLB maps it. */
  resident = false;
  // The node's valid copies in order of use, where a full node evicts.
  older: Copy = this;
  newer: Copy = this;

  constructor(
    readonly page: Page,
    readonly node: number,
    readonly frame: number,
  ) {}

  unlink(): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
    this.older = this;
    this.newer = this;
  }

  /** Moves to the newest end of the ring that `anchor` closes. */
  linkBefore(anchor: Copy): void {
    this.unlink();
    this.older = anchor.older;
    this.newer = anchor;
    anchor.older.newer = this;
    anchor.older = this;
  }
}

/** One entry of a core's TLB. */
export class Translation {
  /** Undefined while the entry is empty. */
  copy: Copy | undefined = undefined;
  accesses = 0;
  filledAt = 0;

  constructor(
    readonly core: number,
    readonly slot: number,
  ) {}
}

/** A virtual page whose frames may change. */
export class Page {
  /** The copy that nodes without their own use. Undefined before the first touch, and while the host has the page. */
  home: Copy | undefined = undefined;
  /** Valid copies on nodes. With more than one, all are read-only. */
  holders = 0;
  /** Every frame that it has had. */
  readonly copies: Copy[] = [];
  /** The nodes whose page tables map it, where each node has its own. */
  mapped: number[] = [];
  readonly translations: Translation[] = [];
  /** When its last move ends, and when its last fault has been served. */
  readyAt = 0;
  servedAt = 0;
  /** By node, when the fault that this node is waiting for will be served. */
  awaited: Map<number, number> | undefined = undefined;

  /** A pinned page stays where it was placed, and every node maps it and caches it. */
  constructor(
    readonly number: number,
    readonly pinned = false,
  ) {}

  get homeNode(): number {
    return this.home?.node ?? NONE;
  }

  validOn(node: number): Copy | undefined {
    return this.copies.find((copy) => copy.node === node && copy.valid);
  }
}
