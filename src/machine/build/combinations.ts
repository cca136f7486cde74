import type { MachineConfig } from '../config/schema.js';
import { Layout } from '../parts/network/layout.js';
import { allocations } from '../policies/allocation/registry.js';
import { flowPolicies, flows } from '../policies/flows/registry.js';
import { sharerEncodings } from '../policies/sharers/registry.js';

function namesOf<Policy extends { name: string }>(
  policies: readonly Policy[],
  fits: (policy: Policy) => unknown,
): string {
  return policies.flatMap((policy) => (fits(policy) ? [policy.name] : [])).join(', ');
}

/** Why the directory policies of a machine make no sense together, if they do not. */
export function conflictOf(config: MachineConfig): string | undefined {
  const sharers = sharerEncodings.chosen(config);
  const flow = flows.chosen(config);
  const { multicast, granularity, allocation, level, entries, workerSets } = config.directory;
  const layout = new Layout(config);
  const [theSharers, theFlow] = [`directory.sharers=${sharers.name}`, `flow=${flow.name}`];
  const homeCollects = `use one of the flows ${namesOf(flowPolicies, ({ collector, updates }) => collector === 'home' && !updates)}`;
  const perPage = granularity === 'page';
  const conflicts: [applies: unknown, reason: string][] = [
    [
      level === 'sockets' && !layout.hasHomeLevel,
      'directory.level=sockets needs several sockets with shared caches; set directory.level=cores',
    ],
    [
      sharers.invalidatedBy === 'software' && flow.collector !== 'home',
      `${theSharers} counts acknowledgments at the home, and ${theFlow} sends them to the requester; ${homeCollects}`,
    ],
    [
      sharers.invalidatedBy && flow.updates,
      `${theFlow} has the home's hardware pass on every store, and under ${theSharers} it does not know the sharers; use another encoding`,
    ],
    [
      multicast && flow.collector !== 'home',
      `a multicast gathers acknowledgments at the home, and ${theFlow} sends them to the requester; set directory.multicast=false, or ${homeCollects}`,
    ],
    [
      multicast && sharers.invalidatedBy,
      `a multicast is addressed by the entry, and under ${theSharers} the entry does not hold the sharers; set directory.multicast=false`,
    ],
    [
      multicast && layout.modules > 1 && (level === 'sockets' || config.llc.size === 0),
      'coherence switches answer snoops one by one, so a multicast cannot cross modules; set directory.multicast=false',
    ],
    [
      perPage && (sharers.displaces || sharers.invalidatedBy),
      `${theSharers} follows the copies of single lines, so it cannot record pages; set directory.granularity=line`,
    ],
    [
      perPage && level === 'cores' && entries !== 'unbounded',
      'directory.granularity=page keeps its records in memory and never evicts; set directory.entries=unbounded',
    ],
    [
      allocations.chosen(config).probes && !flow.homeHearsOwner,
      `under directory.allocation=${allocation} the home probes its own cache and waits for the answer, which ${theFlow} does not; use one of the flows ${namesOf(flowPolicies, (policy) => policy.homeHearsOwner)}`,
    ],
    [
      workerSets && (!sharers.isExact || perPage || flow.updates),
      `directory.workerSets counts the exact sharers that each write invalidates; set directory.sharers=${namesOf(sharerEncodings.policies, ({ isExact }) => isExact)}, by line and without updates`,
    ],
  ];
  return conflicts.find(([applies]) => applies)?.[1];
}
