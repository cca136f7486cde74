import { UsageError } from '../../support/errors.js';
import { show } from '../../support/options.js';
import type { MachineConfig } from '../config/schema.js';
import type { Placement, PlacementContext, PlacementPolicy } from '../paging/placement.js';
import { interleaveOver } from '../policies/placement/interleave.js';
import { placements } from '../policies/placement/registry.js';
import type { MachineOptions } from './options.js';

const HOOKS = ['fault', 'access', 'memoryAccess', 'tlbFill', 'tlbEvict', 'epoch'] as const;

/** Builds the placement that the configuration, the regime or the user asks for. */
export function createPlacement(context: PlacementContext, options: MachineOptions): Placement {
  const { config } = context;
  const own = ownPolicy(config, options);
  const placement = placements.create(config, context, own);
  const name = own?.name ?? config.placement;
  for (const hook of ['place', ...HOOKS, 'counters'] as const) {
    const given = placement?.[hook];
    if (typeof given === 'function' || (given === undefined && hook !== 'place')) continue;
    throw new UsageError(
      `placement policy ${name}: create must return an object whose ${hook} is a function; got ${show(given)}.`,
    );
  }
  if (config.tlb.entries === 0 && (placement.tlbFill || placement.tlbEvict)) {
    throw new UsageError(`placement policy ${name} watches the TLBs, and ${config.name} has none; set tlb.entries.`);
  }
  return placement;
}

/** Whether the policy has to hear of more than first touches. */
export function hasHooks(placement: Placement): boolean {
  return HOOKS.some((hook) => placement[hook] !== undefined);
}

function ownPolicy(config: MachineConfig, { policies, interleave }: MachineOptions): PlacementPolicy | undefined {
  const own = policies?.placement;
  if (own !== undefined && (typeof own?.name !== 'string' || typeof own.create !== 'function')) {
    throw new UsageError(`policies.placement must be an object with a name and a create function; got ${show(own)}.`);
  }
  if (interleave === undefined) return own;
  const name = own?.name ?? config.placement;
  if (own === undefined && placements.chosen(config).isStatic) return interleaveOver(interleave);
  throw new UsageError(
    `regime di interleaves pages, so placement=${name} would have no effect; use regime dft or naft.`,
  );
}
