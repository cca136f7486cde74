import { fileURLToPath } from 'node:url';
import { ModuleCopy } from '../source/copy.js';
import { type CopiedKernels, copyKernels, type WantedKernel } from '../source/kernels.js';
import { bundleOrigins, type Origins, rewrittenOrigins } from '../source/origins.js';
import { firstLine } from '../support/koffi.js';
import type { AnyKernel } from '../tasks/kernel.js';
import { READ, SITES } from './form/module.js';
import { readProperty } from './inputs.js';
import { prepareModule } from './prepared-module.js';
import type { NativeNews } from './report.js';
import { type Outcome, Site, type SiteHost } from './site.js';
import { Toolchain } from './toolchain/toolchain.js';

interface LoadedModule {
  readonly source: { readonly code: string; readonly origins: Origins };
  readonly copy: ModuleCopy;
  readonly sites: readonly Site[];
  readonly kernels: CopiedKernels;
}

interface NativeRun {
  readonly wanted: WantedKernel;
  readonly module: LoadedModule;
  /** The sites that the host has heard of, as compiled and as not. */
  readonly told: readonly [Set<Site>, Set<Site>];
  compileSeconds: number;
}

const noteOf = (reason: string): string => `Loops run as JavaScript: ${reason}.`;

/** Loads a worker's native kernels, from copies of their modules in which every loop has a site. */
export class NativeKernels implements SiteHost {
  toolchain!: Toolchain;
  task = 0;
  private tasks = 0;
  private running: NativeRun | undefined;
  private secondsTold = 0;
  private readonly modules = new Map<string, Promise<LoadedModule>>();

  constructor(
    readonly stop: Int32Array,
    private readonly textOf: (kernel: AnyKernel) => string,
    private readonly send: (news: NativeNews) => void,
  ) {}

  /** Undefined if the kernel must be loaded as any other. If it is faulty, that will give the error. */
  async load({ module: url, name, text }: WantedKernel): Promise<AnyKernel | undefined> {
    const wanted = { module: url, name, text };
    const news = { module: url, kernel: name, compileSeconds: 0 };
    try {
      this.toolchain ??= new Toolchain();
    } catch (error) {
      this.send({ ...news, refusal: { reason: firstLine(error) }, note: noteOf(firstLine(error)) });
      return undefined;
    }
    try {
      const loading = this.modules.get(url) ?? this.copy(fileURLToPath(url));
      this.modules.set(url, loading);
      const module = await loading;
      const kernel = module.kernels.choose(wanted, this.textOf);
      this.send(news);
      return this.wrap(kernel, { wanted, module, told: [new Set(), new Set()], compileSeconds: 0 });
    } catch (error) {
      this.send({ ...news, refusal: { reason: `its module could not be rewritten (${firstLine(error)})` } });
      return undefined;
    }
  }

  tell(site: Site, outcome: Outcome): void {
    const run = this.running as NativeRun;
    const { seconds } = this.toolchain;
    const told = run.told[outcome.compiled ? 0 : 1];
    if (told.has(site) && seconds === this.secondsTold) return;
    told.add(site);
    run.compileSeconds += seconds - this.secondsTold;
    this.secondsTold = seconds;
    const { wanted, module, compileSeconds } = run;
    const news = { module: wanted.module, kernel: wanted.name, compileSeconds };
    if (outcome.compiled) {
      this.send({ ...news, loop: module.sites.indexOf(site) });
      return;
    }
    const { reason, at, isFault } = outcome;
    const lines = module.source.code.slice(0, at).split('\n');
    const { file, line } = module.source.origins(lines.length, lines[lines.length - 1].length + 1) ?? {};
    this.send({ ...news, refusal: { reason, file, line }, note: isFault ? noteOf(reason) : undefined });
  }

  private async copy(file: string): Promise<LoadedModule> {
    const { code, loops, bundled, bundleMap, codeMap } = await prepareModule(file, this.toolchain.cache);
    const source = { code: bundled, origins: bundleOrigins(file, () => bundleMap) };
    const sites = loops.map((form) => new Site(form, this));
    const copy = new ModuleCopy(
      file,
      code,
      rewrittenOrigins(source.origins, () => codeMap),
    );
    return { source, copy, sites, kernels: await copyKernels(copy, { [SITES]: sites, [READ]: readProperty }) };
  }

  private wrap(kernel: AnyKernel, run: NativeRun): AnyKernel {
    return {
      ...kernel,
      run: (args, task) => {
        this.running = run;
        this.task = ++this.tasks;
        try {
          return kernel.run(args, task);
        } catch (error) {
          run.module.copy.mendStack(error);
          throw error;
        } finally {
          this.task = 0;
        }
      },
    };
  }
}
