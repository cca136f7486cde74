import { UsageError } from '../../../support/errors.js';
import type { AnyKernel, TaskContext } from '../../../tasks/kernel.js';
import { UNKNOWN_SITE } from '../stream/access-code.js';
import { invoke, setModel } from './calls.js';
import { portsIn, withEstimate } from './estimate.js';
import { functionsOf, type Model, plain } from './model.js';
import type { Port } from './port.js';
import { enterTask, leaveTask } from './task-views.js';

/** A view that a child gets as a value still shows the region, but is none of the child's regions. */
const spawns: Model = (call) => {
  const [kernel, args] = call.args as [AnyKernel | undefined, Record<string, unknown> | undefined];
  const result = plain(call);
  for (const name in kernel?.args) {
    const value = kernel.args[name].mode === 'value' ? args?.[name] : undefined;
    if (typeof value === 'object') withEstimate(portsIn([value]), call.site, () => {});
  }
  return result;
};

const introduced = new WeakSet<TaskContext>();

/** The runtime's own functions read no element of the views that they are given. */
function introduce(task: TaskContext): void {
  introduced.add(task);
  for (const method of [...functionsOf(task), ...functionsOf(Object.getPrototypeOf(task))]) setModel(method, plain);
  setModel(task.spawn, spawns);
}

export function refuseExit(code?: number | string | null): never {
  throw new UsageError(`it called process.exit(${code ?? ''}); throw an error instead`);
}

/** Runs a kernel, which must not end the thread. `ports` count the views in `args`. */
export function callKernel(kernel: AnyKernel, args: object, task: TaskContext, ports: readonly Port[]): unknown {
  if (!introduced.has(task)) introduce(task);
  const { exit } = process;
  process.exit = refuseExit;
  enterTask(ports);
  try {
    return invoke({
      callee: kernel.run,
      receiver: kernel,
      args: [args, task],
      site: UNKNOWN_SITE,
      newTarget: undefined,
    });
  } finally {
    leaveTask();
    process.exit = exit;
  }
}
