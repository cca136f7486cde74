import { fileURLToPath } from 'node:url';
import { type Signature, signatureText } from '../../../scheduling/memory/kernel-table.js';
import { ownFolderOf } from '../../../source/bundle.js';
import { ModuleCopy, mendStack } from '../../../source/copy.js';
import { copyKernels, copyKernelsNow } from '../../../source/kernels.js';
import type { Origins } from '../../../source/origins.js';
import { cannotLoadAgain } from '../../../support/worker-guard.js';
import type { AnyKernel } from '../../../tasks/kernel.js';
import { type CountingModule, countingModule } from '../loading/counting-module.js';
import { injectedValues } from '../loading/injection.js';
import { SiteTable } from '../loading/site-table.js';
import { KernelThread } from './kernel-thread.js';

/** Like Node, a process reads each module once. */
const rewritten = new Map<string, CountingModule>();

/** Finds a kernel in a copy of its module. */
type Chooser = (signature: Signature) => AnyKernel;

/** Work that has to wait: for the event loop, or, inside `spawn`, by blocking. */
interface Waiting<T> {
  later(): Promise<T>;
  now(): T;
}
type Steps<Result> = Generator<Waiting<unknown>, Result, never>;

function* waitFor<T>(work: Waiting<T>): Steps<T> {
  return yield work;
}

/**
 * The rewritten kernels of one runtime. A module's copy runs on the program's own thread, which is fastest, unless it
 * needs what only another thread has: a deep stack, or a way to be stopped.
 */
export class KernelLibrary {
  readonly sites = new SiteTable();
  readonly thread = new KernelThread((site) => this.subjectOf(site));
  private readonly kernels: AnyKernel[] = [];
  private readonly copies: { filename: string; origins: Origins }[] = [];
  private readonly modules = new Map<string, Chooser>();
  private readonly wanted: Signature[] = [];
  private isLoading = false;

  constructor(
    private readonly mustBeStoppable: boolean,
    private readonly note: (text: string) => void,
  ) {}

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

  async load(): Promise<void> {
    const steps = this.loadAll();
    this.isLoading = true;
    for (let step = steps.next(); !step.done; ) {
      step = await step.value.later().then(
        (value) => steps.next(value as never),
        (error) => steps.throw(error),
      );
    }
    this.isLoading = false;
  }

  /** The same without the event loop. False if `load` is under way. */
  loadNow(): boolean {
    if (this.isLoading) return false;
    const steps = this.loadAll();
    for (let step = steps.next(); !step.done; ) {
      try {
        step = steps.next(step.value.now() as never);
      } catch (error) {
        step = steps.throw(error);
      }
    }
    return true;
  }

  mendStack(error: unknown): void {
    for (const { filename, origins } of this.copies) mendStack(error, filename, origins);
  }

  private subjectOf(site: number): string {
    return this.sites.subject(site)?.text ?? 'it';
  }

  /** A kernel that cannot be found is replaced by one that fails with the reason, as it would on a worker. */
  private *loadAll(): Steps<void> {
    for (const signature of this.wanted) {
      const { id, module, kernel } = signature;
      const choose = this.modules.get(module) ?? (yield* this.open(module));
      this.modules.set(module, choose);
      try {
        this.kernels[id] = choose(signature);
      } catch (error) {
        this.kernels[id] = { ...(kernel as AnyKernel), run: () => fail(error) };
      }
    }
    this.wanted.length = 0;
  }

  /** A package may not survive being bundled. It is then left out, and what it does to views is estimated. */
  private *open(url: string, packages = true): Steps<Chooser> {
    let module: CountingModule;
    try {
      module = yield* this.rewrite(url, packages);
    } catch (error) {
      if (packages) return yield* this.open(url, false);
      const reason = (error as { errors?: { text: string }[] }).errors?.[0]?.text ?? (error as Error).message;
      this.note(`${url} could not be rewritten (${reason}), so its kernels' accesses are estimated.`);
      return ({ kernel }) => kernel as AnyKernel;
    }
    try {
      return yield* this.evaluate(module);
    } catch (error) {
      if (module.hasPackages && packages) return yield* this.open(url, false);
      this.mendStack(error);
      return () => fail(cannotLoadAgain(url, error));
    }
  }

  private *rewrite(url: string, packages: boolean): Steps<CountingModule> {
    const file = fileURLToPath(url);
    const key = `${packages} ${file}`;
    const work = { later: () => countingModule(file, packages), now: () => this.thread.rewrite(file, packages) };
    const module = rewritten.get(key) ?? (yield* waitFor(work));
    rewritten.set(key, module);
    return module;
  }

  private *evaluate(module: CountingModule): Steps<Chooser> {
    const { firstSite, origins } = this.sites.add(module);
    const copy = new ModuleCopy(module.file, module.code);
    this.copies.push({ filename: copy.filename, origins });
    // This package's own kernels always return. One that polls `task.cancelled` needs this thread's event loop to turn.
    const mayNotReturn =
      (this.mustBeStoppable || /\bcancelled\b/.test(module.source)) && ownFolderOf(module.file) === undefined;
    if (!mayNotReturn && !module.mayRecurse) {
      const injected = injectedValues(module, firstSite, (site) => this.subjectOf(site));
      const work = { later: () => copyKernels(copy, injected), now: () => copyKernelsNow(copy, injected) };
      const kernels = yield* waitFor(work);
      if (kernels) return (signature) => kernels.choose(signature, signatureText);
    }
    const { thread } = this;
    const start = (): void => thread.evaluate(module, copy.filename, firstSite);
    yield* waitFor({ later: () => thread.awaitAnswer(start), now: () => thread.blockForAnswer(start) });
    return (signature) => thread.choose(copy.filename, signature);
  }
}

function fail(error: unknown): never {
  throw error;
}
