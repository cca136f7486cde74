import { AsyncLocalStorage } from 'node:async_hooks';
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { UsageError } from '../support/errors.js';
import { type AnyKernel, definitionOf } from '../tasks/kernel.js';
import type { Adapter, Exports, ModuleCopy } from './copy.js';

/** The file whose copy started whatever runs now, however much later. */
const evaluating = new AsyncLocalStorage<string>();

/** A copy's kernels are registered under this, so that they do not count as second definitions in their module. */
const COPIED = 'homenode:copy';

/** The kernel that a task names. */
export interface WantedKernel {
  readonly module: string;
  readonly name: string;
  /** Its declarations. */
  readonly text: string;
  /** The kernel as this thread knows it already, which is not the copy's. */
  readonly kernel?: AnyKernel | undefined;
}

function createsRuntime(file: string): UsageError {
  return new UsageError(
    `${file} defines kernels and creates a runtime at its top level, but workers and the simulator load a kernel's ` +
      'module themselves. Move the kernels to a module of their own, or create the runtime under ' +
      '`if (isMainThread)` (from node:worker_threads)',
  );
}

/** Refuses a runtime that a copy of a module creates through other code: that would make copies without end. */
export function assertNotLoadingKernels(): void {
  const file = evaluating.getStore();
  if (file !== undefined) throw createsRuntime(file);
}

/** The kernels that one copy of a module has defined. */
export class CopiedKernels {
  constructor(
    private readonly file: string,
    /** Those of the bundled helpers too. */
    readonly all: readonly AnyKernel[],
  ) {}

  /** Throws a `UsageError` unless there is exactly one such kernel. `textOf` spells a kernel's declarations. */
  choose({ module, name, text, kernel: known }: WantedKernel, textOf: (kernel: AnyKernel) => string): AnyKernel {
    const own = pathToFileURL(this.file).href;
    const named = this.all.filter((kernel) => kernel.name === name && kernel.module === own);
    if (named.length > 1) {
      throw new UsageError(`${module} defines ${named.length} kernels of this name; give each its own`);
    }
    // A library outside the bundle may have called defineKernel on the module's behalf.
    const found = named[0] ?? definitionOf(module, name)?.kernel;
    if (!found || found === known) {
      throw new UsageError(
        `importing ${module} does not define this kernel; call defineKernel at the module's top level, with module: import.meta.url`,
      );
    }
    if (textOf({ ...found, module }) !== text) {
      throw new UsageError(`${module} declares other arguments for it now; has the file changed since the start?`);
    }
    return found;
  }
}

/** Evaluates a copy as a worker would import its module, and collects the kernels that it defines. */
export async function copyKernels(copy: ModuleCopy, injected: Exports): Promise<CopiedKernels> {
  const { file } = copy;
  const defined: AnyKernel[] = [];
  await new Promise((resolve, reject) => {
    // The copy's own program gets no runtime and no error, so that it stops without a word.
    const createRuntime = (): Promise<never> => new Promise(() => reject(createsRuntime(file)));
    const evaluate = (): Promise<Exports> =>
      copy.evaluate(injected, (exports) => asOnWorker(exports, defined, createRuntime));
    // A worker refuses every runtime anyway, and tracking the context would slow its promises.
    (isMainThread ? evaluating.run(file, evaluate) : evaluate()).then(resolve, reject);
  });
  return new CopiedKernels(file, defined);
}

/** The same without the event loop; undefined if the module needs that. */
export function copyKernelsNow(copy: ModuleCopy, injected: Exports): CopiedKernels | undefined {
  const defined: AnyKernel[] = [];
  let refusal: UsageError | undefined;
  const createRuntime = (): Promise<never> => {
    refusal = createsRuntime(copy.file);
    return new Promise(() => {});
  };
  const adapt: Adapter = (exports) => asOnWorker(exports, defined, createRuntime);
  const exports = evaluating.run(copy.file, () => copy.evaluateNow(injected, adapt));
  if (refusal) throw refusal;
  return exports && new CopiedKernels(copy.file, defined);
}

/** What a copy sees of a module that it imports: it is not on the main thread, and its kernels are collected. */
function asOnWorker(exports: Exports, defined: AnyKernel[], createRuntime: () => unknown): Exports {
  if (exports?.isMainThread === true) {
    const changed = { ...exports, isMainThread: false };
    return { ...changed, default: changed };
  }
  const define = exports?.defineKernel;
  if (typeof define !== 'function') return exports;
  const defineKernel = (definition: AnyKernel | undefined): AnyKernel => {
    const given = definition?.module;
    const module = typeof given === 'string' && isAbsolute(given) ? pathToFileURL(given).href : given;
    // The real function explains what is wrong with it.
    if (typeof module !== 'string' || !URL.canParse(module)) return define(definition);
    const kernel = Object.freeze({ ...define({ ...definition, module: COPIED }), module });
    defined.push(kernel);
    return kernel;
  };
  return { ...exports, defineKernel, createRuntime };
}
