import { HEAP_ADDRESS } from '../../../scheduling/memory/heap.js';
import { UsageError } from '../../../support/errors.js';
import type { AnyKernel, TaskContext } from '../../../tasks/kernel.js';
import { SITE_SHIFT, UNKNOWN_SITE, WRITE_BIT } from '../stream/access-code.js';
import { invoke, setModel } from './calls.js';
import { portsIn, withEstimate } from './estimate.js';
import { functionsOf, type Model, plain } from './model.js';
import type { Port, RegionWatcher } from './port.js';
import { recompilingAfterFirst } from './recompile.js';
import { addTaskPort, enterTask, leaveTask } from './task-views.js';
import { countView } from './view.js';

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

let scratchWatcher: RegionWatcher;

/** Scratch storage lies in the task heap, and is counted from its zeroing on. */
const scratches: Model = (call) => {
  const view = plain(call) as ArrayBufferView;
  const port = countView(view, HEAP_ADDRESS + view.byteOffset, scratchWatcher);
  addTaskPort(port);
  port.sweep((call.site << SITE_SHIFT) | WRITE_BIT);
  return view;
};

const introduced = new WeakSet<TaskContext>();

/** The runtime's own functions read no element of the views that they are given. */
function introduce(task: TaskContext): void {
  introduced.add(task);
  for (const method of [...functionsOf(task), ...functionsOf(Object.getPrototypeOf(task))]) setModel(method, plain);
  setModel(task.spawn, spawns);
  setModel(task.scratch, scratches);
}

export function refuseExit(code?: number | string | null): never {
  throw new UsageError(`it called process.exit(${code ?? ''}); throw an error instead`);
}

/** Runs a kernel, which must not end the thread. `ports` count the views in `args`; `scratch` is for the others. */
export function callKernel(
  kernel: AnyKernel,
  args: object,
  task: TaskContext,
  ports: Port[],
  scratch: RegionWatcher,
): unknown {
  scratchWatcher = scratch;
  if (!introduced.has(task)) introduce(task);
  const { exit } = process;
  process.exit = refuseExit;
  enterTask(ports);
  try {
    const call = { callee: kernel.run, receiver: kernel, args: [args, task], site: UNKNOWN_SITE, newTarget: undefined };
    return recompilingAfterFirst(kernel.run, () => invoke(call));
  } finally {
    leaveTask();
    process.exit = exit;
  }
}
