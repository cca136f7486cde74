import type { Hierarchy } from '../build/hierarchy.js';
import type { MachineConfig } from '../config/schema.js';
import { TrapTally } from '../policies/sharers/limitless/handlers.js';
import { type WorkerSetProfile, WorkerSetProfiler } from '../policies/sharers/limitless/profiler.js';
import { WorkerSetTally } from '../policies/stages/worker-sets.js';
import type { ProtocolTally } from './tally.js';

type Plain<Tally> = { [Name in keyof Tally]: Tally[Name] };

/** What the policies add to the report's `directory`. The optional ones appear with the policy that they count. */
export interface PolicyCounters extends Partial<Plain<ProtocolTally>> {
  bitsPerLine: number;
  invalidations: number;
  uselessInvalidations: number;
  displacements: number;
  traps: number;
}

/** The sections of the report that belong to one policy. */
export interface PolicySections {
  limitless?: Plain<TrapTally> & { profile?: WorkerSetProfile };
  workerSets?: Plain<WorkerSetTally>;
}

export function policyCounters(hierarchy: Hierarchy, { directory }: MachineConfig): PolicyCounters {
  const { configured, protocolTally: tally } = hierarchy;
  const traps = hierarchy.sharedPart(TrapTally);
  return {
    bitsPerLine: Math.max(...configured.map(({ directory: { sharers } }) => sharers.bits)),
    invalidations: tally.invalidations,
    uselessInvalidations: tally.uselessInvalidations,
    traps: traps ? traps.readTraps + traps.writeTraps + traps.ackTraps : 0,
    displacements: tally.displacements,
    ...(directory.multicast && { multicasts: tally.multicasts }),
    ...(hierarchy.updatesSharers && { updates: tally.updates, uselessUpdates: tally.uselessUpdates }),
    ...(directory.allocation !== 'always' && { probes: tally.probes, hiddenProbes: tally.hiddenProbes }),
    ...(directory.busy !== 'never' && { delayed: tally.delayed, delayCycles: tally.delayCycles, nacks: tally.nacks }),
  };
}

export function policySections(hierarchy: Hierarchy, { lineSize }: MachineConfig): PolicySections {
  const traps = hierarchy.sharedPart(TrapTally);
  const profile = hierarchy.sharedPart(WorkerSetProfiler)?.report(hierarchy.names, lineSize);
  const workerSets = hierarchy.sharedPart(WorkerSetTally);
  return {
    ...(traps && { limitless: { ...traps, ...(profile && { profile }) } }),
    ...(workerSets && { workerSets: structuredClone(workerSets) }),
  };
}
