import type { MachineDescription } from '../machine/config/schema.js';

/** What a source says of a machine, before it is checked. */
export interface Described {
  readonly description: MachineDescription;
  /** The file or computer that it extends; a preset is named in `description` instead. */
  readonly parent?: Described;
  readonly assumptions: readonly string[];
  /** The source, with the line that sets this dotted key if there is one. */
  where(key: string): string;
}
