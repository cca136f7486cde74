import type { MachineConfig } from '../config/schema.js';
import { Layout } from '../parts/network/layout.js';
import { allocations } from '../policies/allocation/registry.js';
import { flows } from '../policies/flows/registry.js';
import { sharerEncodings } from '../policies/sharers/registry.js';

/** Why the directory policies of a machine make no sense together, if they do not. */
export function conflictOf(config: MachineConfig): string | undefined {
  const sharers = sharerEncodings.chosen(config);
  const flow = flows.chosen(config);
  const { multicast, granularity, allocation, level, entries, workerSets } = config.directory;
  const layout = new Layout(config);
  const [theSharers, theFlow] = [`directory.sharers=${sharers.name}`, `flow=${flow.name}`];
  const homeCollects = `use one of the flows ${flows.names(({ collector, updates }) => collector === 'home' && !updates).join(', ')}`;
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
      `under directory.allocation=${allocation} the home probes its own cache and waits for the answer, which ${theFlow} does not; use one of the flows ${flows.names((policy) => policy.homeHearsOwner).join(', ')}`,
    ],
    [
      workerSets && (!sharers.isExact || perPage || flow.updates),
      `directory.workerSets counts the exact sharers that each write invalidates; set directory.sharers=${sharerEncodings.names(({ isExact }) => isExact).join(', ')}, by line and without updates`,
    ],
  ];
  return conflicts.find(([applies]) => applies)?.[1];
}
