// What the chosen policies say that they cannot do.

import { UsageError } from '../../support/errors.js';
import { optionsOf, type RunFacts } from '../config/policy.js';
import { MAX_CORES, type MachineConfig } from '../config/schema.js';
import { placements } from '../policies/placement/registry.js';
import { IdleKeyError } from './idle-keys.js';
import { flatten } from './keys.js';
import { seams } from './seams.js';

/** Refuses a run of tasks in which one of the machine's policies makes no sense. */
export function assertFitsRun(config: MachineConfig, run: RunFacts): void {
  const rival = placerUnless('followsRegime', config);
  if (run.regime === 'graph' && rival) {
    throw new UsageError(`regime graph places the pages itself, and so does ${rival}; use another regime.`);
  }
  assertThreadsFit(config);
  for (const seam of seams) {
    const refusal = seam.chosen(config).refuseRun?.(run);
    if (refusal) throw new UsageError(refusal);
  }
}

/** The setting that decides where pages lie, unless the placement has this trait and there is no driver beside it. */
function placerUnless(trait: 'isStatic' | 'followsRegime', config: MachineConfig): string | false {
  if (!placements.chosen(config)[trait]) return `placement=${config.placement}`;
  return config.paging.driver !== 'os' && `paging.driver=${config.paging.driver}`;
}

/** Refuses an override that only another regime reads. */
export function refuseIdleInRegime(config: MachineConfig, set: object = {}, regime: string | undefined): void {
  if (regime === 'graph' || !flatten(set).has('runtime.planStep')) return;
  throw new IdleKeyError('runtime.planStep', config.name, 'only regime graph plans; choose that, or leave the key out');
}

/** The setting under which a core is not always one worker's own, if there is one. */
export function sharesCores({ core, migration }: MachineConfig): string | undefined {
  if (core.threads > 1) return `core.threads=${core.threads}`;
  return migration.interval > 0 ? `migration.interval=${migration.interval}` : undefined;
}

function assertThreadsFit(config: MachineConfig): void {
  const { cores, core, migration, nodes } = config;
  if (cores * core.threads > MAX_CORES) {
    throw new UsageError(
      `${cores} cores of ${core.threads} threads exceed the limit of ${MAX_CORES} hardware threads; use fewer of either.`,
    );
  }
  if (migration.interval > 0 && nodes.every(({ cpus }) => cpus.length < 2)) {
    throw new UsageError('migration.interval moves a worker within its node, and no node has two cores; set it to 0.');
  }
  const setting = sharesCores(config);
  const mover = placerUnless('isStatic', config);
  if (setting && mover) {
    throw new UsageError(`${mover} takes each core for one thread, so it cannot go with ${setting}; leave one out.`);
  }
}

/** The setting under which a sample of the lines would mislead, if there is one. */
export function needsEveryLine(config: MachineConfig): string | undefined {
  const { memory, paging, dram, directory, runtime } = config;
  const settings = [
    !placements.chosen(config).isStatic && `placement=${config.placement}`,
    memory.allocator !== 'contiguous' && `memory.allocator=${memory.allocator}`,
    paging.driver !== 'os' && `paging.driver=${paging.driver}`,
    runtime.stack && 'runtime.stack=true',
    runtime.code && 'runtime.code=true',
    sharesCores(config),
    paging.census && 'paging.census=true',
    dram.banks > 0 && `dram.banks=${dram.banks}`,
    directory.granularity === 'page' && 'directory.granularity=page',
    ...seams.map((seam) => seam.chosen(config)).map((policy) => policy.needsEveryLine?.(optionsOf(policy, config))),
  ];
  return settings.find((setting) => typeof setting === 'string');
}
