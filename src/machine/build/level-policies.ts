import { type AddedCounters, optionsOf } from '../config/policy.js';
import { PresenceBits } from '../parts/directory/presence-bits.js';
import { allocations } from '../policies/allocation/registry.js';
import { busyPolicies } from '../policies/busy/registry.js';
import { flows } from '../policies/flows/registry.js';
import { CheckedEncoding } from '../policies/sharers/checked.js';
import { PerPage } from '../policies/sharers/per-page.js';
import { sharerEncodings } from '../policies/sharers/registry.js';
import { stagePolicies } from '../policies/stages/registry.js';
import type { ControllerPolicies } from '../protocol/controller-parts.js';
import type { EngineEncoding, SharerPolicy } from '../protocol/encoding.js';
import { Multicast, Unicast } from '../protocol/fan-out.js';
import type { Level, LevelPolicy } from '../protocol/level.js';
import { Stages } from '../protocol/transaction.js';

/** The policies that the configuration names, for the level that `directory.level` picks. */
export function configuredPolicies(level: Level, own: SharerPolicy | undefined): ControllerPolicies {
  const { config, network, tally } = level;
  const { directory, timing } = config;
  const perLine = own ? new CheckedEncoding(own, config, level.agents) : sharerEncodings.create(config, level);
  const sharers: EngineEncoding = directory.granularity === 'page' ? new PerPage(perLine, level) : perLine;
  const plain = directory.multicast ? new Multicast(network, timing.merge, tally) : new Unicast(network, timing.snoop);
  const fanOut = sharers.fanOut?.(plain) ?? plain;
  const allocation = allocations.create(config, level);
  const stages = Stages.of([
    ...stagePolicies.map((policy) => policy.create(level, sharers)),
    allocation?.stage,
    sharers.stage,
    busyPolicies.create(config, level),
  ]);
  return { sharers, flow: flows.create(config, { ...level, fanOut }), fanOut, allocation, stages, tally };
}

/** The other level of a machine that has two: a full map, with the machine's flow. */
export function plainPolicies(level: Level): ControllerPolicies {
  const fanOut = new Unicast(level.network, 0);
  const flow = flows.create(level.config, { ...level, fanOut });
  const sharers = new PresenceBits(level.agents);
  return { sharers, flow, fanOut, allocation: undefined, stages: undefined, tally: level.tally };
}

/** What the configured policies add to the report, in the report's order. */
export function addedCounters(level: Level, hasOwnSharers: boolean): AddedCounters[] {
  const { config, tally } = level;
  const chosen = [...(hasOwnSharers ? [] : [sharerEncodings]), flows, allocations, busyPolicies].map(
    (seam): LevelPolicy<never, unknown> => seam.chosen(config),
  );
  return [
    config.directory.multicast ? { directory: { multicasts: tally.multicasts } } : {},
    ...chosen.map((policy) => policy.counters?.(level, optionsOf(policy, config)) ?? {}),
    ...stagePolicies.map((policy) => policy.counters?.(level) ?? {}),
  ];
}
