import type { z } from 'zod';
import type { Level, LevelPolicy } from './level.js';
import type { Stage } from './transaction.js';

/** Lets one cache hold a line that has no entry. Any other cache's miss allocates one, and probes that cache. */
export interface Allocation {
  /** That cache, or NONE. It must not change while the line may be cached. */
  untrackedHolder(line: number, home: number): number;
  readonly stage: Stage;
}

export interface AllocationPolicy<Shape extends z.ZodRawShape = z.ZodRawShape>
  extends LevelPolicy<Level, Allocation | undefined, Shape> {
  /** Whether the home has to probe a cache that it does not track. */
  readonly probes?: boolean;
}
