// A key that would have no effect is refused. Most show in the configuration alone, and `refuseIdleKeys` says why. Any
// other is one that no part read while the machine was built, or read in vain. Stored sweeps and machine files may hold
// those, so a new rule belongs with them.

import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../support/errors.js';
import { valueAt } from '../../support/objects.js';
import { optionsOf, sectionOf } from '../config/policy.js';
import type { MachineConfig } from '../config/schema.js';
import { Layout } from '../parts/network/layout.js';
import { coherenceModes } from '../policies/coherence/registry.js';
import { flatten, policySections } from './keys.js';
import { generatedDistances } from './nodes.js';
import type { MachineOptions } from './options.js';
import { seams } from './seams.js';

/** A key that the machine would ignore. A comparison or a sweep leaves it out of the runs that it does not concern. */
export class IdleKeyError extends UsageError {
  constructor(
    readonly key: string,
    machine: string,
    reason: string,
    /** Whether it took building the machine to find out. */
    readonly isUnread = false,
  ) {
    super(`${key} would have no effect on ${machine}: ${reason}.`);
  }
}

/** Patterns of keys, each with the reason if it applies. */
type Rules = [RegExp, string | false][];

function reasonIn(rules: Rules, key: string): string | false {
  return rules.find(([pattern, why]) => why && pattern.test(key))?.[1] ?? false;
}

/** The keys of parts that a machine lacks. */
function absentParts(config: MachineConfig): Rules {
  const layout = new Layout(config);
  const { multicast, entries } = config.directory;
  return [
    [/^l2\.(?!size)/, config.l2.size === 0 && 'there is no L2; set l2.size too'],
    [
      /^prefetch\.(?!kind)/,
      config.prefetch.kind !== 'stream' && 'there is no stream prefetcher; set prefetch.kind=stream too',
    ],
    [/^llc\.(?!size)/, config.llc.size === 0 && 'there is no shared cache; set llc.size too'],
    [/^tlb\.(ways|missLatency)/, config.tlb.entries === 0 && 'there is no TLB; set tlb.entries too'],
    [
      /^directory\.(ways|replacement|tagBits)/,
      entries === 'unbounded' && 'the directory never evicts; set directory.entries too',
    ],
    [/^home\./, !layout.hasHomeLevel && 'it takes several sockets with shared caches; use directory.* here'],
    [/^(switch\.|numa\.far)/, layout.modules === 1 && 'there is one module and no switch; set numa.nodesPerModule too'],
    [
      /^(network\.(kind|hopLatency|latency|byteLatency|bandwidth)|numa\.near|timing\.remote)/,
      layout.nodes === 1 && 'there is one node; set numa.nodes too',
    ],
    [/^dram\.(?!banks)/, config.dram.banks === 0 && 'there are no DRAM banks; set dram.banks too'],
    [/^paging\.(host|faultHandlers)/, config.paging.driver === 'os' && 'there is no host; set paging.driver=gpu too'],
    [/^migration\.latency/, config.migration.interval === 0 && 'no thread moves; set migration.interval too'],
    [/^timing\.merge/, !multicast && 'no acknowledgments are merged; set directory.multicast=true too'],
    [/^timing\.snoop/, multicast && 'the home sends one snoop at most'],
  ];
}

export function refuseIdleKeys(config: MachineConfig, keys: Iterable<string>): void {
  const rules = absentParts(config);
  for (const key of keys) {
    const reason = reasonIn(rules, key) || policyReason(config, key);
    if (reason) throw new IdleKeyError(key, config.name, reason);
  }
}

/** Why the chosen policies have no use for a key that belongs to some policy. */
function policyReason(config: MachineConfig, key: string): string | false {
  const [section, option] = key.split('.');
  for (const seam of seams) {
    const chosen = seam.chosen(config);
    if (chosen.ignores?.[key]) return chosen.ignores[key];
    const users = seam.names(({ uses }) => uses?.includes(key));
    if (users.length > 0 && !users.includes(chosen.name)) {
      return `${seam.key}=${chosen.name} does not use it; set ${seam.key} to one of ${users.join(', ')}`;
    }
    if (chosen.options && sectionOf(chosen) === section) {
      return chosen.idleOptions?.(optionsOf(chosen, config), config)[option] ?? false;
    }
  }
  if (!policySections.has(section)) return false;
  const choices = seams.flatMap((seam) =>
    seam.names((policy) => sectionOf(policy) === section).map((name) => `${seam.key}=${name}`),
  );
  return `it belongs to ${choices.join(' or ')}; set that too`;
}

/** Keys that shape the resolved configuration or the report, and that no part has to read. */
const READ_ELSEWHERE = /^(name|description|cores|nodes|distances|clock|numa\..*)$/;
const READ_BY_TASKS = /^((runtime|migration)\..*|core\.(flopsPerCycle|threads)|sampling)$/;

/** Keys that are read, but that this layout leaves nothing to act on. */
function readInVain(config: MachineConfig): Rules {
  const { llc, directory, numa, distances } = config;
  const onChip = llc.size > 0 && directory.level === 'cores';
  const where = 'timing applies among the cores of a socket, where';
  const wayOut = 'leave it out, or set directory.level=sockets if there are several';
  return [
    [/^timing\.overlapLookup/, onChip && `${where} the shared cache is always looked up with the directory; ${wayOut}`],
    [/^timing\.remote/, onChip && numa.nodesPerSocket === 1 && `${where} no home is on another node; ${wayOut}`],
    [
      /^numa\.(near|far)/,
      !isDeepStrictEqual(distances, generatedDistances(numa)) && 'the machine lists its distances; edit those',
    ],
    [/^numa\.near/, numa.nodesPerModule === 1 && 'no two nodes share a module; use numa.far'],
  ];
}

/** Builds something from a copy of the configuration, and refuses the first of `options.given` that it has no use for. */
export function refusingUnread<Built>(
  config: MachineConfig,
  { given = {}, driver, policies = {} }: MachineOptions,
  build: (config: MachineConfig) => Built,
): Built {
  // A policy of the user's own may read any key at any time.
  const keys = Object.values(policies).some(Boolean) ? [] : [...flatten(given).keys()];
  const unread = new Set(
    keys.filter((key) => !READ_ELSEWHERE.test(key) && !(driver === 'tasks' && READ_BY_TASKS.test(key))),
  );
  const watched: Record<string, unknown> = { ...config };
  for (const key of unread) {
    const [first, second] = key.split('.');
    // A policy may read its options later, so they all count as read once it has been handed them.
    const isWhole = second === undefined || policySections.has(first);
    const read = isWhole ? keys.filter((other) => other.split('.')[0] === first) : [key];
    const value = valueAt(config, isWhole ? first : key);
    if (!isWhole && watched[first] === valueAt(config, first)) watched[first] = { ...Object(watched[first]) };
    Object.defineProperty(isWhole ? watched : watched[first], isWhole ? first : second, {
      get() {
        for (const each of read) unread.delete(each);
        return value;
      },
    });
  }
  const built = build(watched as unknown as MachineConfig);
  const rules = keys.length > 0 ? readInVain(config) : [];
  for (const key of keys) {
    const reason = unread.has(key) ? whyUnread(key) : reasonIn(rules, key);
    if (reason) throw new IdleKeyError(key, config.name, reason, true);
  }
  return built;
}

function whyUnread(key: string): string {
  const modes = coherenceModes.filter(({ uses }) => uses?.includes(key)).map(({ name }) => name);
  if (modes.length > 0)
    return `it is used only with coherence ${modes.join(' or ')}; choose that, or leave the key out`;
  if (READ_BY_TASKS.test(key)) return 'it concerns the work of tasks, and this run has only accesses; leave it out';
  return 'with these policies and this layout, no part of the machine reads it; leave it out';
}
