import { wishForBlas } from '../../blas/engine.js';
import type { NativeKernels } from '../../native/kernels.js';
import { type Signature, signatureText } from '../../scheduling/memory/kernel-table.js';
import { KernelLoader } from './kernel-loader.js';
import type { ToHost } from './messages.js';
import type { FastPathOptions } from './options.js';

/** Gives each signature the kernel that this worker runs for it: the module's own, or one with native loops. */
export class WorkerKernels {
  private readonly loader = new KernelLoader();
  private readonly native: FastPathOptions['native'];
  private natives: NativeKernels | undefined;
  /** By the signature's id. */
  private readonly isLoaded: boolean[] = [];

  constructor(
    { blas, native }: Required<FastPathOptions>,
    private readonly stop: Int32Array,
    private readonly send: (message: ToHost) => void,
  ) {
    this.native = native;
    wishForBlas({ wanted: blas, chose: (choice) => send({ blas: choice }) });
  }

  /** A child's signature has a kernel from the start, but not one with native loops. */
  isReady(signature: Signature): boolean {
    return signature.kernel !== undefined && (!this.isNative(signature) || this.isLoaded[signature.id] === true);
  }

  async load(signature: Signature): Promise<void> {
    if (this.isNative(signature)) {
      const { NativeKernels } = await import('../../native/kernels.js');
      this.natives ??= new NativeKernels(this.stop, signatureText, (news) => this.send({ native: news }));
      signature.kernel = (await this.natives.load(signature)) ?? signature.kernel;
    }
    signature.kernel ??= await this.loader.load(signature);
    this.isLoaded[signature.id] = true;
  }

  private isNative(signature: Signature): boolean {
    return this.native === 'auto' ? signature.isNative : this.native === true;
  }
}
