import type { Backend } from '../backends/backend.js';
import { refuseInsideWorker } from '../support/worker-guard.js';
import { type CheckedOptions, checkRuntimeOptions, type RuntimeOptions } from './options.js';
import type { Runtime } from './runtime.js';

/** Starts a runtime on worker threads, or on a simulated machine. */
export async function createRuntime(options: RuntimeOptions = {}): Promise<Runtime> {
  refuseInsideWorker();
  const checked = checkRuntimeOptions(options);
  checked.signal?.throwIfAborted();
  // Loaded here, because every worker imports this package again with its kernels, and needs none of this.
  const [{ TaskRuntime }, backend] = await Promise.all([import('./task-runtime.js'), createBackend(checked)]);
  return TaskRuntime.start(backend, checked);
}

async function createBackend(options: CheckedOptions): Promise<Backend> {
  if (options.backend === 'sim') {
    const { createSimulatedBackend } = await import('../backends/simulated/backend.js');
    return createSimulatedBackend(options);
  }
  const { ThreadsBackend } = await import('../backends/threads/backend.js');
  return new ThreadsBackend(options);
}
