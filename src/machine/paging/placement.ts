import type { z } from 'zod';
import type { Topology } from '../../topology/topology.js';
import type { Policy } from '../config/policy.js';
import type { MachineConfig } from '../config/schema.js';
import type { Dram } from '../parts/memory/dram.js';
import type { Layout } from '../parts/network/layout.js';
import type { Network } from '../parts/network/network.js';
import type { Manner } from './mover.js';
import type { PageTable } from './page-table.js';
import type { Threads } from './threads.js';

/**
 * What a policy can ask of pages, and do to them. A page is a virtual address divided by the page size, and nodes go by
 * their index in the topology.
 *
 * Any hook but `place` may move pages. The core whose access ran the hook pays for the move. Moves asked for in `epoch`
 * are queued instead, and the running cores carry out one after each access. A move to a full node does nothing, unless
 * the machine has a host to evict to.
 */
export interface Pages {
  /** Undefined while no node has the page. */
  homeOf(page: number): number | undefined;
  /** Whether the node is the page's home or has a replica. */
  holds(page: number, node: number): boolean;
  /** Makes the node the page's home and its only holder. */
  migrate(page: number, node: number): void;
  /** Gives the node a read-only replica. The next write to the page drops all copies but one. */
  replicate(page: number, node: number): void;
}

/** @internal What the built-in policies may know of their machine. */
export interface PlacementSite {
  /** What feeds the machine, unless a user does. */
  readonly driver: 'tasks' | 'trace' | undefined;
  readonly layout: Layout;
  readonly clocks: Float64Array;
  readonly network: Pick<Network, 'sites' | 'hops'>;
  readonly pageTable: Pick<PageTable, 'hasRoom' | 'firstProgramPage'>;
  readonly pages: { migrate(page: number, node: number, manner: Manner): void };
  readonly threads: Threads;
  /** If memory has banks. */
  readonly dram: Pick<Dram, 'tallies'> | undefined;
}

/** @internal For a policy that learns from the runtime, before a task runs, what the task will use. */
export interface FootprintListener {
  /** Whether it may be told the extent of an indirect region. If not, every node is taken to use the whole array. */
  readonly followsIndices: boolean;
  /** A task on `node` is expected to use these bytes. */
  claim(address: number, bytes: number, node: number): void;
  /** Accounts for finding the extent of so many indices. Returns the cycles by which that delays the tasks. */
  track(indices: number): number;
}

export interface PlacementContext {
  readonly config: MachineConfig;
  readonly topology: Topology;
  readonly pages: Pages;
  /** @internal */
  readonly site: PlacementSite;
}

/** A core's use of a page. The machine reuses the object: copy what you keep. */
export interface PageEvent {
  readonly page: number;
  /** The page's home when the event happened. */
  readonly home: number;
  readonly core: number;
  /** The core's node. */
  readonly node: number;
  /** The core's time, in cycles. */
  readonly now: number;
}

export interface PageAccess extends PageEvent {
  readonly write: boolean;
  /** @internal From issue to completion. */
  readonly latency: number;
  /** @internal Through the TLB entry, this one included. */
  readonly accesses: number;
}

export interface TlbEviction extends PageEvent {
  /** Accesses through the entry, and the time at which it was filled. */
  readonly accesses: number;
  readonly filledAt: number;
}

/** Decides which node a page lives on. With any hook beside `place`, the machine serves every access in full. */
export interface Placement {
  /**
   * The home for a virtual page that a core of `node` is the first to touch. If that node has no room, the page goes
   * to the nearest one that has.
   */
  place(page: number, node: number, core: number): number;
  /**
   * With this hook each node has its own page table. It runs before an access to a page that the node has not mapped,
   * or a write to a replicated one. Afterwards the node maps its own copy if it has one, and else the home.
   */
  fault?(event: PageAccess): void;
  /** After every access. */
  access?(event: PageAccess): void;
  /** After an access that missed the caches and sent a request to the page's home. */
  memoryAccess?(event: PageAccess): void;
  tlbFill?(event: PageEvent): void;
  /** An entry made room for another. A shootdown is no eviction. */
  tlbEvict?(event: TlbEviction): void;
  /** Runs after the machine's first access, and returns the cycles until it is to run again. */
  epoch?(now: number): number;
  /** The policy's own counts, which the report shows as `placement`. */
  counters?(): Record<string, number>;
  /** @internal Before the first access, and after the last: for a policy that has files. */
  open?(): Promise<void>;
  /** @internal */
  close?(): Promise<void>;
  /** @internal Sentences that qualify the report. */
  notes?(): string[];
  /** @internal If present, the runtime chooses a node for each task, and tells this. */
  readonly footprints?: FootprintListener;
  /** @internal The program has allocated an array. */
  addArray?(name: string, address: number, bytes: number): void;
}

export type PlacementPolicy<Shape extends z.ZodRawShape = z.ZodRawShape> = Policy<PlacementContext, Placement, Shape>;

/** @internal */
export interface BuiltInPlacement<Shape extends z.ZodRawShape = z.ZodRawShape> extends PlacementPolicy<Shape> {
  /** Whether it decides by the page alone. Only then can lines be sampled, and regime DI take its place. */
  readonly isStatic?: boolean;
  /** Whether it leaves each page to the core that touches it first, so that a runtime's regime decides. */
  readonly followsRegime?: boolean;
  /** If these options call for a profiling run before the real one: the policy for each. */
  twoRuns?(options: z.output<z.ZodObject<Shape>>): TwoRuns | undefined;
  /** The files that it reads, which a sweep watches, and the sentence that refuses several runs if it writes one. */
  files?(options: z.output<z.ZodObject<Shape>>): { reads: string[]; unshared: string | false };
}

/** @internal */
export interface TwoRuns {
  readonly profiling: PlacementPolicy;
  readonly hinted: PlacementPolicy;
}
