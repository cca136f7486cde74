import { BLAS_ENGINES, type BlasChoice, type BlasEngine } from '../../blas/engine.js';
import { NativeLog, type NativeNews } from '../../native/report.js';
import { UsageError } from '../../support/errors.js';
import { firstLine } from '../../support/koffi.js';
import type { HostReport } from './host-report.js';
import type { FastPathOptions } from './options.js';

/** The host's side of linear algebra and native loops: what was asked for, and what the workers made of it. */
export class FastPaths {
  readonly settings: Required<FastPathOptions>;
  private readonly engines = new Set<BlasEngine>();
  private readonly kernels = new NativeLog();
  private readonly notes = new Set<string>();

  constructor({ blas = 'auto', native = 'auto' }: FastPathOptions) {
    this.settings = { blas, native };
  }

  /** Refuses what was asked for by name and cannot be had. Under `auto` nothing is loaded until a kernel needs it. */
  async prepare(): Promise<void> {
    const { blas, native } = this.settings;
    if (blas !== 'auto') {
      this.engines.add(blas === 'js' ? blas : (await import('../../blas/choose.js')).chooseEngine(blas).name);
    }
    if (native !== true) return;
    const { Toolchain } = await import('../../native/toolchain/toolchain.js');
    try {
      new Toolchain().check();
    } catch (error) {
      throw new UsageError(
        `native loops cannot be used: ${firstLine(error)}; install a C compiler and koffi, name a compiler in CC, ` +
          'or leave out the option native (--native)',
      );
    }
  }

  choseBlas({ name, notes }: BlasChoice): void {
    this.engines.add(name);
    for (const note of notes) this.notes.add(note);
    if (this.engines.size > 1)
      this.notes.add('The workers use different engines for linear algebra, so its last bits may vary.');
  }

  learnt(news: NativeNews): void {
    this.kernels.add(news);
    if (news.note) this.notes.add(news.note);
  }

  report(): Pick<HostReport, 'blas' | 'native' | 'notes'> {
    const blas = BLAS_ENGINES.findLast((name) => this.engines.has(name));
    const native = this.kernels.list();
    return { ...(blas && { blas }), ...(native.length > 0 && { native }), notes: [...this.notes] };
  }
}
