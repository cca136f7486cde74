import type { z } from 'zod';
import type { Policy } from '../config/policy.js';
import type { Level } from './level.js';
import type { Stage } from './transaction.js';

/** Lets one cache hold a line that has no entry. Any other cache's miss allocates one, and probes that cache. */
export interface Allocation {
  /** That cache, or NONE. It must not change while the line may be cached. */
  untrackedHolder(line: number, home: number): number;
  readonly stage: Stage;
}

export type AllocationPolicy<Shape extends z.ZodRawShape = z.ZodRawShape> = Policy<
  Level,
  Allocation | undefined,
  Shape
>;
