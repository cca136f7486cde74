// What the chosen policies say that they cannot do.

import { UsageError } from '../../support/errors.js';
import type { RunFacts } from '../config/policy.js';
import { optionsOf } from '../config/policy.js';
import type { MachineConfig } from '../config/schema.js';
import { placements } from '../policies/placement/registry.js';
import { seams } from './seams.js';

/** Refuses a run of tasks in which one of the machine's policies makes no sense. */
export function assertFitsRun(config: MachineConfig, run: RunFacts): void {
  const { placement, paging } = config;
  const rival = placements.chosen(config).followsRegime
    ? paging.driver !== 'os' && `paging.driver=${paging.driver}`
    : `placement=${placement}`;
  if (run.regime === 'graph' && rival) {
    throw new UsageError(`regime graph places the pages itself, and so does ${rival}; use another regime.`);
  }
  for (const seam of seams) {
    const refusal = seam.chosen(config).refuseRun?.(run);
    if (refusal) throw new UsageError(refusal);
  }
}

/** The setting under which a sample of the lines would mislead, if there is one. */
export function needsEveryLine(config: MachineConfig): string | undefined {
  const { memory, paging, dram, directory } = config;
  const settings = [
    !placements.chosen(config).isStatic && `placement=${config.placement}`,
    memory.allocator !== 'contiguous' && `memory.allocator=${memory.allocator}`,
    paging.driver !== 'os' && `paging.driver=${paging.driver}`,
    paging.census && 'paging.census=true',
    dram.banks > 0 && `dram.banks=${dram.banks}`,
    directory.granularity === 'page' && 'directory.granularity=page',
    ...seams.map((seam) => seam.chosen(config)).map((policy) => policy.needsEveryLine?.(optionsOf(policy, config))),
  ];
  return settings.find((setting) => typeof setting === 'string');
}
