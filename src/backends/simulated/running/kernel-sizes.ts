import { fileURLToPath } from 'node:url';
import type { Signature } from '../../../scheduling/memory/kernel-table.js';
import { bundle } from '../../../source/bundle.js';
import { ModuleFunctions } from '../loading/kernel-size.js';
import { KernelThread } from './kernel-thread.js';

/** Of a kernel whose source cannot be found. */
const UNKNOWN_SIZE = { code: 1, stack: 1 };

/** Like Node, a process reads each module once. */
const read = new Map<string, ModuleFunctions>();

/** Reads the sizes of a runtime's kernels from their modules, at either fidelity. No module is evaluated. */
export class KernelSizes {
  private readonly wanted = new Set<string>();
  /** Undefined for one that could not be read. */
  private readonly modules = new Map<string, ModuleFunctions | undefined>();
  private thread: KernelThread | undefined;

  constructor(private readonly note: (text: string) => void) {}

  get isComplete(): boolean {
    return this.wanted.size === 0;
  }

  request({ module }: Signature): void {
    if (read.has(module)) this.modules.set(module, read.get(module));
    else if (!this.modules.has(module)) this.wanted.add(module);
  }

  async load(): Promise<void> {
    for (const url of this.wanted) {
      const bundling = async (): Promise<string> => (await bundle(fileURLToPath(url), { packages: false })).code;
      const code = await bundling().catch(() => '');
      this.add(url, () => code);
    }
  }

  /** The same without the event loop. */
  loadNow(): void {
    for (const url of this.wanted) {
      const thread = this.thread ?? new KernelThread(() => '');
      this.thread = thread;
      this.add(url, () => thread.rewrite(fileURLToPath(url), false).source);
    }
  }

  /** In bytes. A child's kernel lies in the bundle of its parent's module. */
  of({ module, name }: Signature): { code: number; stack: number } {
    const places = this.modules.has(module) ? [this.modules.get(module)] : [...this.modules.values()];
    const sizes = [name, undefined].flatMap((spelled) => places.map((place) => place?.sizeOf(spelled)));
    const size = sizes.find((each) => each !== undefined);
    if (!size)
      this.note(`No code was found for kernel "${name}", so its code and its stack are taken to be a line each.`);
    return size ?? UNKNOWN_SIZE;
  }

  async close(): Promise<void> {
    await this.thread?.close();
  }

  /** `of` tells of a module that cannot be bundled or parsed. */
  private add(url: string, code: () => string): void {
    this.wanted.delete(url);
    try {
      const text = code();
      if (text !== '') read.set(url, new ModuleFunctions(text));
    } catch {
      read.delete(url);
    }
    this.modules.set(url, read.get(url));
  }
}
