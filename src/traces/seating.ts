import { resolveMachine } from '../machine/build/resolve.js';
import { MAX_CORES, type MachineConfig } from '../machine/config/schema.js';
import type { LoadedMachine } from '../machine-files/load.js';
import { UsageError } from '../support/errors.js';
import { show } from '../support/options.js';

/** The machine's core for each core of a trace, as a list or with commas; or `wrap`, which gives core i mod cores. */
export type Mapping = readonly number[] | string;

/** Decides on which of a machine's cores each core of a trace (a thread) runs, and how many cores the machine has. */
export class Seating {
  /** Threads from this number up have no core. */
  readonly limit: number;
  /** Why they have none, and what to do about it. */
  readonly wayOut: string;
  /** Whether the machine depends on the number of threads. */
  readonly followsTrace: boolean;
  readonly mapping: readonly number[] | 'wrap' | undefined;
  private readonly config: MachineConfig;

  constructor({ config, anyCores }: LoadedMachine, mapping: Mapping | undefined) {
    this.mapping = readMapping(mapping);
    this.followsTrace = anyCores && this.mapping === undefined;
    this.config = config;
    if (typeof this.mapping === 'object') {
      const highest = Math.max(...this.mapping);
      if (anyCores) this.config = withCores(config, Math.max(highest + 1, this.mapping.length));
      if (highest >= this.config.cores) {
        throw new UsageError(`mapping: ${config.name} has no core ${highest}; use 0 to ${config.cores - 1}`);
      }
      this.limit = this.mapping.length;
      this.wayOut = `the mapping seats only ${this.limit} of the trace's cores; list one for each`;
    } else if (this.followsTrace || this.mapping === 'wrap') {
      this.limit = MAX_CORES;
      this.wayOut = `a trace may have at most ${MAX_CORES} cores`;
    } else {
      this.limit = config.cores;
      this.wayOut = `${config.name} has ${config.cores}, numbered from 0; give it more, or let them share with --mapping wrap`;
    }
  }

  configFor(threads: number): MachineConfig {
    return this.followsTrace ? withCores(this.config, threads) : this.config;
  }

  coresOn({ cores }: MachineConfig): Int32Array {
    if (typeof this.mapping === 'object') return Int32Array.from(this.mapping);
    return Int32Array.from({ length: this.mapping === 'wrap' ? this.limit : cores }, (_, thread) => thread % cores);
  }
}

function withCores(config: MachineConfig, cores: number): MachineConfig {
  return resolveMachine({ ...config }, { cores });
}

function readMapping(given: Mapping | undefined): readonly number[] | 'wrap' | undefined {
  if (given === undefined || given === 'wrap') return given;
  const items = String(given).split(',');
  if (items.length > MAX_CORES || !items.every((item) => /^\s*\d+\s*$/.test(item) && Number(item) < MAX_CORES)) {
    throw new UsageError(
      `mapping: ${show(given)} is neither "wrap" nor a list of cores below ${MAX_CORES}, such as 0,2,1,3`,
    );
  }
  return items.map(Number);
}
