import type { z } from 'zod';
import type { Policy } from '../config/policy.js';
import type { MachineConfig } from '../config/schema.js';
import type { FanOut } from './fan-out.js';
import type { Level } from './level.js';
import type { Stage } from './transaction.js';

export interface EncodingContext {
  readonly config: MachineConfig;
  /** The caches that an entry has to tell apart, numbered from 0. */
  readonly agents: number;
}

/**
 * How the entries of one directory record the caches that share a line. It may record more than the true sharers,
 * never fewer. An exclusive owner is kept by the directory itself.
 */
export interface SharerEncoding {
  /** Bits in an entry, for the storage figure. */
  readonly bits: number;
  /** Makes room for entries 0 to `entries` - 1 and keeps those that exist. New entries are empty. */
  reserve(entries: number): void;
  /** Records a sharer, perhaps again. Returns another agent that it has dropped, which loses its copy, or -1. */
  add(entry: number, agent: number): number;
  /** Forgets a sharer, if the encoding can. */
  remove(entry: number, agent: number): void;
  clear(entry: number): void;
  /** Writes every agent that may hold the line into `into`, and returns how many there are. */
  list(entry: number, into: Int32Array): number;
  isEmpty(entry: number): boolean;
}

export type SharerPolicy = Policy<EncodingContext, SharerEncoding>;

/** A built-in encoding may also take part in the protocol. None of this is public. */
export interface EngineEncoding extends SharerEncoding {
  readonly stage?: Stage;
  /** Neighbouring agents that one invalidation reaches together. */
  readonly agentsPerMessage?: number;
  /** Its own way to reach the sharers, in place of the machine's. */
  fanOut?(usual: FanOut): FanOut;
  /**
   * For a list that runs through the caches: unlinks an evicted copy, and returns the sharers that this cuts off.
   * Undefined if the agent is no link of the list.
   */
  leave?(entry: number, agent: number, home: number): number[] | undefined;
}

export interface BuiltInSharers<Shape extends z.ZodRawShape = z.ZodRawShape>
  extends Policy<Level, EngineEncoding, Shape> {
  /** Whether it reads `directory.pointers`. */
  readonly usesPointers?: boolean;
  /** Whether it may take a copy away to keep its record. */
  readonly displaces?: boolean;
  /** Who sends the invalidations, if not the home's hardware. */
  readonly invalidatedBy?: 'caches' | 'software';
}
