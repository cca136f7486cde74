import { type Signature, signatureText } from '../../scheduling/memory/kernel-table.js';
import { UsageError } from '../../support/errors.js';
import { importModule } from '../../support/modules.js';
import { cannotLoadAgain, guardThisThread } from '../../support/worker-guard.js';
import { type AnyKernel, definitionOf } from '../../tasks/kernel.js';

/** Finds, in a worker, the kernel that another thread spawned. */
export class KernelLoader {
  private readonly guard = guardThisThread();
  private readonly modules = new Map<string, Promise<void>>();

  constructor() {
    // A module that calls its own `main()` without awaiting it must fail its tasks, not kill the worker.
    process.on('unhandledRejection', (reason) => {
      if (!this.guard.refusal) throw reason;
    });
  }

  async load({ module, name, text }: Signature): Promise<AnyKernel> {
    const loading = this.modules.get(module) ?? this.import(module);
    this.modules.set(module, loading);
    await loading;
    const definition = definitionOf(module, name);
    if (!definition) {
      throw new UsageError(
        `importing ${module} does not define this kernel; call defineKernel at the module's top level, with module: import.meta.url`,
      );
    }
    if (definition.count > 1) {
      throw new UsageError(`${module} defines ${definition.count} kernels of this name; give each its own`);
    }
    if (signatureText(definition.kernel) !== text) {
      throw new UsageError(
        `${module} declares other arguments for it in a worker; has the file changed since the start?`,
      );
    }
    return definition.kernel;
  }

  private async import(module: string): Promise<void> {
    const before = this.guard.refusal;
    try {
      await importModule(module);
    } catch (error) {
      throw cannotLoadAgain(module, error);
    } finally {
      // Lets the rejections of whatever the module started come in while they can still be told apart.
      await new Promise(setImmediate);
    }
    if (this.guard.refusal !== before) throw this.guard.refusal;
  }
}
