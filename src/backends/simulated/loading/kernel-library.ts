import { AsyncLocalStorage } from 'node:async_hooks';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Signature, signatureText } from '../../../scheduling/memory/kernel-table.js';
import { UsageError } from '../../../support/errors.js';
import { type AnyKernel, definitionOf } from '../../../tasks/kernel.js';
import type { Site } from '../../../traces/program.js';
import { type Exports, ModuleCopy } from './evaluate.js';
import type { RewrittenModule } from './rewrite.js';

/** By URL. Like Node, a process reads each module once. */
const rewritten = new Map<string, Promise<RewrittenModule>>();
/** The file whose copy started whatever runs now, however much later. */
const evaluating = new AsyncLocalStorage<string>();

/** The kernels that one copy of a module has defined. */
type Defined = readonly AnyKernel[];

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

/** The rewritten kernels of one runtime, and the sites in them. */
export class KernelLibrary {
  /** By id. */
  readonly sites: (Site | undefined)[] = [undefined];
  private readonly kernels: AnyKernel[] = [];
  private readonly copies: ModuleCopy[] = [];
  private readonly modules = new Map<string, Promise<Defined | undefined>>();
  private wanted: Signature[] = [];

  constructor(private readonly note: (text: string) => void) {}

  get isComplete(): boolean {
    return this.wanted.length === 0;
  }

  /** A kernel of the program's, to be looked for in a rewritten copy of its module. */
  request(signature: Signature): void {
    this.wanted.push(signature);
  }

  /** A child's kernel already belongs to a copy, since its parent's does. */
  get({ id, kernel }: Signature): AnyKernel {
    return this.kernels[id] ?? kernel;
  }

  /** A kernel that cannot be found is replaced by one that fails with the reason, as it would on a worker. */
  async load(): Promise<void> {
    for (const signature of this.wanted) {
      const { id, module, kernel } = signature;
      const loading = this.modules.get(module) ?? this.copy(module);
      this.modules.set(module, loading);
      try {
        const defined = await loading;
        this.kernels[id] = defined ? choose(defined, signature) : (kernel as AnyKernel);
      } catch (error) {
        const run = (): never => {
          throw error;
        };
        this.kernels[id] = { ...(kernel as AnyKernel), run };
      }
    }
    this.wanted = [];
  }

  mendStack(error: unknown): void {
    for (const copy of this.copies) copy.mendStack(error);
  }

  /** Undefined if the module cannot be rewritten. */
  private async copy(url: string): Promise<Defined | undefined> {
    const module = await rewrite(url).catch((error) => {
      const reason = error?.errors?.[0]?.text ?? error?.message;
      this.note(`${url} could not be rewritten (${reason}): its accesses are counted slowly, without source lines.`);
    });
    if (!module) return undefined;
    const file = fileURLToPath(url);
    const copy = new ModuleCopy(file, module);
    const firstSite = this.sites.length;
    this.copies.push(copy);
    for (const site of module.sites) this.sites.push(site);
    const defined: AnyKernel[] = [];
    await new Promise((resolve, reject) => {
      // The copy's own program gets no runtime and no error, so that it stops without a word.
      const createRuntime = (): Promise<never> => new Promise(() => reject(createsRuntime(file)));
      const adapt = (exports: Exports): Exports => asOnWorker(exports, defined, createRuntime);
      evaluating.run(file, () => copy.evaluate(firstSite, adapt)).then(resolve, reject);
    });
    return defined.filter((kernel) => kernel.module === pathToFileURL(file).href);
  }
}

function rewrite(url: string): Promise<RewrittenModule> {
  // The bundler and the parser are loaded only by runs that execute kernels.
  const module =
    rewritten.get(url) ?? import('./rewrite.js').then(({ rewriteModule }) => rewriteModule(fileURLToPath(url)));
  rewritten.set(url, module);
  return module;
}

/** What a copy sees of a module that it imports: it is not on the main thread, and its kernels are collected. */
function asOnWorker(exports: Exports, defined: AnyKernel[], createRuntime: () => unknown): Exports {
  if (exports?.isMainThread === true) {
    const changed = { ...exports, isMainThread: false };
    return { ...changed, default: changed };
  }
  const define = exports?.defineKernel;
  if (typeof define !== 'function') return exports;
  const defineKernel = (definition: unknown): AnyKernel => {
    const kernel = define(definition);
    defined.push(kernel);
    return kernel;
  };
  return { ...exports, defineKernel, createRuntime };
}

function choose(defined: Defined, { module, name, text, kernel: original }: Signature): AnyKernel {
  const named = defined.filter((kernel) => kernel.name === name);
  if (named.length > 1)
    throw new UsageError(`${module} defines ${named.length} kernels of this name; give each its own`);
  // A library may have called defineKernel on the module's behalf.
  const found = named[0] ?? definitionOf(module, name)?.kernel;
  if (!found || found === original) {
    throw new UsageError(
      `importing ${module} does not define this kernel; call defineKernel at the module's top level, with module: import.meta.url`,
    );
  }
  if (signatureText({ ...found, module }) !== text) {
    throw new UsageError(`${module} declares other arguments for it now; has the file changed since the start?`);
  }
  return found;
}
