import type { DeclarationFinding } from '../../analysis/checks/finding.js';
import type { PrefetchReport } from '../../analysis/prefetch/result.js';
import type { Profile } from '../../analysis/profile/result.js';
import type { Counters } from '../../machine/build/counters.js';
import type { MachineConfig } from '../../machine/config/schema.js';
import type { Coherence } from '../../machine/policies/coherence/registry.js';
import type { StaleLoad } from '../../machine/port/observed-accesses.js';
import type { SamplingVerdict } from './footprint/sampling-audit.js';
import type { Fidelity } from './options.js';
import type { ArrayPlacement } from './placements.js';

export interface SimulatedConfig {
  readonly machine: MachineConfig;
  readonly coherence: Coherence;
  readonly fidelity: Fidelity;
  readonly check: boolean;
  readonly seed: number;
}

/** A stale load, with the kernel and source line that made it where those are known. */
export interface StaleLoadFinding extends StaleLoad {
  readonly kernel?: string;
  readonly array?: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** The simulated back end's part of a report. */
export interface SimulatedReport extends Counters {
  readonly config: SimulatedConfig;
  /** At footprint fidelity: one line in `factor` was simulated. There is nothing else if that is every line. */
  readonly sampling?: { readonly factor: number } & Partial<SamplingVerdict>;
  /** With `migration.interval`: how often a worker moved to another core. */
  readonly migrations?: number;
  /** Empty without `check`. */
  readonly findings: readonly (DeclarationFinding | StaleLoadFinding)[];
  readonly profile?: Profile;
  readonly prefetch?: PrefetchReport;
  /** With `timeline`, on several nodes: where the largest arrays lie. */
  readonly placements?: readonly ArrayPlacement[];
  /** Sentences that qualify the figures: what was assumed about the machine, and what could not be counted. */
  readonly notes: readonly string[];
}
