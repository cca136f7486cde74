// A key that would have no effect is refused. Most show in the configuration alone, and `refuseIdleKeys` says why. Any
// other is one that no part read while the machine was built.

import { UsageError } from '../../support/errors.js';
import { valueAt } from '../../support/objects.js';
import { optionsOf, sectionOf } from '../config/policy.js';
import type { MachineConfig } from '../config/schema.js';
import { Layout } from '../parts/network/layout.js';
import { coherenceModes } from '../policies/coherence/registry.js';
import { flatten, policySections } from './keys.js';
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

/** The keys of parts that a machine lacks: a pattern, and the reason when it applies. */
function absentParts(config: MachineConfig): [RegExp, string | false][] {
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
    const reason = rules.find(([pattern, why]) => why && pattern.test(key))?.[1] || policyReason(config, key);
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
const READ_ELSEWHERE = /^(name|description|cores|nodes|distances|clock|sampling|numa\..*)$/;
const READ_BY_TASKS = /^((runtime|migration)\..*|core\.(flopsPerCycle|threads))$/;

/** Builds something from a copy of the configuration, and refuses the first of `options.given` that it did not read. */
export function refusingUnread<Built>(
  config: MachineConfig,
  { given = {}, driver, policies = {} }: MachineOptions,
  build: (config: MachineConfig) => Built,
): Built {
  // A policy of the user's own may read any key at any time, and so may a built-in one its own options.
  const keys = Object.values(policies).some(Boolean) ? [] : [...flatten(given).keys()];
  const isReadLater = (key: string): boolean =>
    READ_ELSEWHERE.test(key) ||
    policySections.has(key.split('.')[0]) ||
    (driver === 'tasks' && READ_BY_TASKS.test(key));
  const unread = new Set(keys.filter((key) => !isReadLater(key)));
  const watched: Record<string, unknown> = { ...config };
  for (const key of unread) {
    const [first, second] = key.split('.');
    if (second !== undefined && watched[first] === valueAt(config, first))
      watched[first] = { ...Object(watched[first]) };
    const value = valueAt(config, key);
    Object.defineProperty(second === undefined ? watched : watched[first], second ?? first, {
      get() {
        unread.delete(key);
        return value;
      },
    });
  }
  const built = build(watched as unknown as MachineConfig);
  for (const key of unread) throw new IdleKeyError(key, config.name, whyUnread(key), true);
  return built;
}

function whyUnread(key: string): string {
  const modes = coherenceModes.filter(({ uses }) => uses?.includes(key)).map(({ name }) => name);
  if (modes.length > 0)
    return `it is used only with coherence ${modes.join(' or ')}; choose that, or leave the key out`;
  if (READ_BY_TASKS.test(key)) return 'it concerns the work of tasks, and this run has only accesses; leave it out';
  return 'with these policies and this layout, no part of the machine reads it; leave it out';
}
