import { fileURLToPath } from 'node:url';
import { type Signature, signatureText } from '../../../scheduling/memory/kernel-table.js';
import { ModuleCopy } from '../../../source/copy.js';
import { type CopiedKernels, copyKernels } from '../../../source/kernels.js';
import type { AnyKernel } from '../../../tasks/kernel.js';
import type { Site } from '../../../traces/program.js';
import { injectedValues } from '../capture/intrinsics.js';
import type { CountingModule } from './counting-module.js';

/** By URL. Like Node, a process reads each module once. */
const rewritten = new Map<string, Promise<CountingModule>>();

/** The rewritten kernels of one runtime, and the sites in them. */
export class KernelLibrary {
  /** By id. */
  readonly sites: (Site | undefined)[] = [undefined];
  private readonly kernels: AnyKernel[] = [];
  private readonly copies: ModuleCopy[] = [];
  private readonly modules = new Map<string, Promise<CopiedKernels | undefined>>();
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
        this.kernels[id] = defined ? defined.choose(signature, signatureText) : (kernel as AnyKernel);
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
  private async copy(url: string): Promise<CopiedKernels | undefined> {
    const module = await rewrite(url).catch((error) => {
      const reason = error?.errors?.[0]?.text ?? error?.message;
      this.note(`${url} could not be rewritten (${reason}): its accesses are counted slowly, without source lines.`);
    });
    if (!module) return undefined;
    const copy = new ModuleCopy(fileURLToPath(url), module.code, module.origins);
    const firstSite = this.sites.length;
    this.copies.push(copy);
    for (const site of module.sites) this.sites.push(site);
    return copyKernels(copy, injectedValues(firstSite));
  }
}

function rewrite(url: string): Promise<CountingModule> {
  // The bundler and the parser are loaded only by runs that execute kernels.
  const module =
    rewritten.get(url) ?? import('./counting-module.js').then((loaded) => loaded.countingModule(fileURLToPath(url)));
  rewritten.set(url, module);
  return module;
}
