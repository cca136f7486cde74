import { isUsageError, UsageError } from './errors.js';

// On the global object, because a kernel's module may import another copy of this package than the worker's.
const GUARD = Symbol.for('homenode.worker');
const holder = globalThis as { [GUARD]?: { refusal?: UsageError } };

/** Marks this thread as a runtime's worker. The result holds the refusal, once `refuseInsideWorker` has made one. */
export function guardThisThread(): { refusal?: UsageError } {
  holder[GUARD] = {};
  return holder[GUARD];
}

/** Every worker imports the kernels' modules: one that created a runtime would start workers without end. */
export function refuseInsideWorker(): void {
  const guard = holder[GUARD];
  if (!guard) return;
  guard.refusal = new UsageError(
    "createRuntime was called in a worker, which imports each kernel's module. Move the kernels to a module of their own, " +
      'or create the runtime under `if (isMainThread)` (from node:worker_threads)',
  );
  throw guard.refusal;
}

/** For a kernel's module that the program has loaded, and that fails when a worker or the simulator does. */
export function cannotLoadAgain(module: string, error: unknown): Error {
  if (isUsageError(error)) return error;
  const [reason] = String((error as Error | undefined)?.message ?? error).split('\n');
  return new UsageError(
    `${module} failed when it was loaded again for its kernels (${reason.replace(/\.$/, '')}). Workers and the ` +
      "simulator import a kernel's module by themselves. If it is a test file, or does other work at its top level, " +
      'move the kernel to a module of its own',
    { cause: error },
  );
}
