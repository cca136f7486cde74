import type { MachineConfig } from '../config/schema.js';
import type { Replacement, Shape } from '../parts/cache/tag-array.js';
import type { EntryStore } from '../parts/directory/entry-store.js';
import type { Classifier, Translator } from './classifier.js';
import type { MachineContext } from './context.js';

export interface ClassifierContext extends MachineContext {
  readonly tlb: Translator;
  /** The hardware threads of a core. */
  readonly threadsPerCore: number;
  /** Flushes a core's non-coherent copy of a line; returns the cycles of its write-back, or NONE if there was no copy. */
  flush(core: number, line: number): number;
}

/** Which lines skip the directory. It is an option of a run, and no key of a machine. */
export interface CoherenceMode<Name extends string = string> {
  readonly name: Name;
  /** The configuration keys that only some modes read. */
  readonly uses?: readonly string[];
  /** Its counters that do not grow with the share of lines simulated. */
  readonly unscaled?: readonly string[];
  /** Whether it does nothing unless the program registers its tasks' regions. */
  readonly needsRegions?: boolean;
  /** The sentence that refuses a machine, if the mode makes no sense on it. */
  refuse?(config: MachineConfig): string | false;
  /** Absent where every line is coherent. */
  classifier?(context: ClassifierContext): Classifier;
  /** Its own store for one finite directory, whose sets are spread over `banks`. */
  store?(shape: Shape, replacement: Replacement, partitions: number, banks: number): EntryStore;
}
