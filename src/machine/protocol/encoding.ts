import type { z } from 'zod';
import type { Policy } from '../config/policy.js';
import type { MachineConfig } from '../config/schema.js';
import type { SharerEncoding } from '../parts/directory/sharer-encoding.js';
import type { FanOut } from './fan-out.js';
import type { Level, LevelPolicy } from './level.js';
import type { Stage } from './transaction.js';

export interface EncodingContext {
  readonly config: MachineConfig;
  /** The caches that an entry has to tell apart, numbered from 0. */
  readonly agents: number;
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
  extends LevelPolicy<Level, EngineEncoding, Shape> {
  /** Whether it lists the true sharers and no others. */
  readonly isExact?: boolean;
  /** Whether it may take a copy away to keep its record. */
  readonly displaces?: boolean;
  /** Who sends the invalidations, if not the home's hardware. */
  readonly invalidatedBy?: 'caches' | 'software';
}
