import type { MachineDescription } from '../config/schema.js';

/** What a source says of a machine, before it is checked. */
export interface Described {
  readonly description: MachineDescription;
  readonly assumptions: readonly string[];
  /** The source, with the line that sets this dotted key if there is one. */
  where(key: string): string;
}
