import type { Executor } from '../../../scheduling/engine/executor.js';
import type { Parameter } from '../../../scheduling/memory/kernel-table.js';
import type { Task } from '../../../scheduling/memory/task-table.js';
import { UsageError } from '../../../support/errors.js';
import { checkChoice, checkFlag, checkOptions, show } from '../../../support/options.js';
import type { KernelCost } from '../../../tasks/kernel.js';

export type Cost = Required<KernelCost>;

const NO_COST: Cost = { flops: 0, passes: {}, dependent: false, workspace: { bytes: 0, passes: 0 } };
const COST_KEYS = Object.keys(NO_COST);
const WORKSPACE_KEYS = Object.keys(NO_COST.workspace);

function isAmount(value: unknown): boolean {
  return Number.isFinite(value) && (value as number) >= 0;
}

function checkAmount(what: string, value: unknown): void {
  if (isAmount(value)) return;
  throw new UsageError(`cost: ${what} must be a number, 0 or more; got ${show(value)}`);
}

/** What the task's kernel says about itself, checked. */
export function costOf(executor: Executor, task: Task): Cost {
  const { kernel, parameters } = executor.signature(task);
  if (!kernel?.cost) return NO_COST;
  const given = kernel.cost(executor.costArguments(task));
  checkOptions('cost', given, COST_KEYS);
  const { flops = 0, passes = NO_COST.passes, dependent = false, workspace = NO_COST.workspace } = given;
  checkAmount('flops', flops);
  checkFlag('cost: dependent', dependent);
  if (typeof passes !== 'object' || passes === null) {
    throw new UsageError(`cost: passes must give a number for each argument, such as { x: 2 }; got ${show(passes)}`);
  }
  for (const name in passes) checkPasses(parameters, name, passes[name]);
  if (workspace !== NO_COST.workspace) checkWorkspace(workspace);
  return { flops, passes, dependent, workspace };
}

function checkPasses(parameters: readonly Parameter[], name: string, passes: unknown): void {
  // This runs for every task, so the words of an error are put together only when there is one.
  for (const parameter of parameters) if (parameter.name === name && !parameter.isValue && isAmount(passes)) return;
  const regions = parameters.filter(({ isValue }) => !isValue).map((parameter) => parameter.name);
  checkChoice('region argument in cost.passes', name, regions);
  checkAmount(`passes.${name}`, passes);
}

function checkWorkspace(workspace: Cost['workspace']): void {
  checkOptions('cost.workspace', workspace, WORKSPACE_KEYS);
  checkAmount('workspace.bytes', workspace.bytes);
  checkAmount('workspace.passes', workspace.passes);
}
