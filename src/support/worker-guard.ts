import { UsageError } from './errors.js';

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
