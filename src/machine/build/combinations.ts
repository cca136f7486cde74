import { valueAt } from '../config/policy.js';
import type { MachineConfig } from '../config/schema.js';
import { Layout } from '../parts/network/layout.js';
import { flowPolicies, flows } from '../policies/flows/registry.js';
import type { LimitlessOptions } from '../policies/sharers/limitless/options.js';
import { sharerEncodings, sharerPolicies } from '../policies/sharers/registry.js';
import type { BuiltInSharers } from '../protocol/encoding.js';
import type { FlowPolicy } from '../protocol/flow.js';

function chosen(config: MachineConfig): { sharers: BuiltInSharers; flow: FlowPolicy } {
  return { sharers: sharerEncodings.chosen(config), flow: flows.chosen(config) as FlowPolicy };
}

function namesOf<Policy extends { name: string }>(
  policies: readonly Policy[],
  fits: (policy: Policy) => unknown,
): string {
  return policies.flatMap((policy) => (fits(policy) ? [policy.name] : [])).join(', ');
}

/** Why the directory policies of a machine make no sense together, if they do not. */
export function conflictOf(config: MachineConfig): string | undefined {
  const { sharers, flow } = chosen(config);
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
      allocation !== 'always' && !flow.homeHearsOwner,
      `under directory.allocation=${allocation} the home probes its own cache and waits for the answer, which ${theFlow} does not; use one of the flows ${namesOf(flowPolicies, (policy) => policy.homeHearsOwner)}`,
    ],
    [
      workerSets && (sharers.name !== 'full-map' || perPage || flow.updates),
      'directory.workerSets counts the exact sharers that each write invalidates; set directory.sharers=full-map, by line and without updates',
    ],
  ];
  return conflicts.find(([applies]) => applies)?.[1];
}

/** Keys that the chosen policies have no use for: a pattern, and the reason when it applies. */
export function idlePolicyKeys(config: MachineConfig): [RegExp, string | false][] {
  const { sharers } = chosen(config);
  const { pointers, multicast } = config.directory;
  const limitless = valueAt(config, 'limitless') as LimitlessOptions | undefined;
  const throughTree =
    limitless?.overflow === 'adaptive' || (limitless?.overflow === 'record' && limitless.readOnly.length > 0);
  return [
    [
      /^directory\.pointers/,
      !sharers.usesPointers &&
        `${sharers.name} has no pointers; set directory.sharers to one of ${namesOf(sharerPolicies, (policy) => policy.usesPointers)}`,
    ],
    [/^timing\.merge/, !multicast && 'no acknowledgments are merged; set directory.multicast=true too'],
    [/^timing\.snoop/, (multicast || sharers.invalidatedBy === 'caches') && 'the home sends one snoop at most'],
    [
      /^limitless\.(?!handlerCycles|trapLatency)/,
      limitless !== undefined && pointers === 0 && 'with no pointer, every request and acknowledgment traps',
    ],
    [
      /^limitless\.threshold/,
      limitless !== undefined && limitless.overflow !== 'adaptive' && 'set limitless.overflow=adaptive too',
    ],
    [
      /^limitless\.(trapOff|fanOut)/,
      limitless !== undefined && !throughTree && 'set limitless.overflow=adaptive or limitless.readOnly too',
    ],
    [/^limitless\.(pointerReset|hardwareTransmit)/, limitless?.overflow === 'broadcast' && 'no read traps'],
  ];
}

/** The setting that picks or reports single lines, so that a sample of them would mislead, if there is one. */
export function needsEveryLine(config: MachineConfig): string | undefined {
  const picks = (key: string): boolean => {
    const items = valueAt(config, key) as string[] | undefined;
    return items !== undefined && items.length > 0 && !items.includes('all');
  };
  if (config.directory.granularity === 'page') return 'directory.granularity=page';
  if (valueAt(config, 'limitless.profile')) return 'limitless.profile';
  return ['limitless.readOnly', 'allarm.ranges'].find(picks);
}
