import type { Executor } from '../../../scheduling/engine/executor.js';
import type { Task } from '../../../scheduling/memory/task-table.js';
import { UsageError } from '../../../support/errors.js';
import { checkChoice, checkFlag, checkOptions, show } from '../../../support/options.js';
import type { KernelCost } from '../../../tasks/kernel.js';

export type Cost = Required<KernelCost>;

const NO_COST: Cost = { flops: 0, passes: {}, dependent: false, workspace: { bytes: 0, passes: 0 } };

function checkAmount(what: string, value: unknown): void {
  if (Number.isFinite(value) && (value as number) >= 0) return;
  throw new UsageError(`cost: ${what} must be a number, 0 or more; got ${show(value)}`);
}

/** What the task's kernel says about itself, checked. */
export function costOf(executor: Executor, task: Task): Cost {
  const { kernel, parameters } = executor.signature(task);
  if (!kernel?.cost) return NO_COST;
  const given = kernel.cost(executor.costArguments(task));
  checkOptions('cost', given, Object.keys(NO_COST));
  const { flops = 0, passes = {}, dependent = false, workspace = NO_COST.workspace } = given;
  checkAmount('flops', flops);
  checkFlag('cost: dependent', dependent);
  if (typeof passes !== 'object' || passes === null) {
    throw new UsageError(`cost: passes must give a number for each argument, such as { x: 2 }; got ${show(passes)}`);
  }
  for (const name in passes) {
    const regions = parameters.filter(({ mode }) => mode !== 'value').map((parameter) => parameter.name);
    checkChoice('region argument in cost.passes', name, regions);
    checkAmount(`passes.${name}`, passes[name]);
  }
  if (workspace !== NO_COST.workspace) checkWorkspace(workspace);
  return { flops, passes, dependent, workspace };
}

function checkWorkspace(workspace: Cost['workspace']): void {
  checkOptions('cost.workspace', workspace, Object.keys(NO_COST.workspace));
  checkAmount('workspace.bytes', workspace.bytes);
  checkAmount('workspace.passes', workspace.passes);
}
