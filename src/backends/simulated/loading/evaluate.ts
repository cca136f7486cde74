import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';
import { countingAtomics } from '../capture/atomics.js';
import { INTRINSICS } from '../capture/intrinsics.js';
import type { RewrittenModule } from './rewrite.js';

export type Exports = Record<string, unknown>;

let evaluations = 0;

/** One evaluation of a rewritten module, with module state of its own, as each worker thread has. */
export class ModuleCopy {
  /** Unique, so that the engine compiles each copy for its own constants. */
  private readonly filename = `homenode-kernels-${++evaluations}`;

  constructor(
    private readonly file: string,
    private readonly module: RewrittenModule,
  ) {}

  /** `adapt` sees each module that was left out of the rewriting, and gives what the copy gets in its place. */
  async evaluate(firstSite: number, adapt: (exports: Exports) => Exports): Promise<Exports> {
    const load = async (specifier: string, options?: ImportCallOptions): Promise<Exports> =>
      adapt(await (options ? import(specifier, options) : import(specifier)));
    const metas = new Map<string, object>();
    const metaOf = (file: string): object => {
      const meta = metas.get(file) ?? importMeta(file, load);
      metas.set(file, meta);
      return meta;
    };
    const nodeRequire = createRequire(this.file);
    const require = Object.assign((id: string) => adapt(nodeRequire(id)), nodeRequire);
    const run = runInThisContext(this.module.code, { filename: this.filename });
    // As on a worker, a module that asks whether it is the script being run must hear no.
    const script = process.argv[1];
    const isScript = script !== undefined && existsSync(script) && realpathSync(script) === this.file;
    if (isScript) process.argv[1] = fileURLToPath(import.meta.url);
    try {
      return await run(INTRINSICS, firstSite, load, metaOf, countingAtomics, require);
    } catch (error) {
      this.mendStack(error);
      throw error;
    } finally {
      if (isScript) process.argv[1] = script;
    }
  }

  /** Makes the stack of an error that this copy threw name the user's own files and lines. */
  mendStack(error: unknown): void {
    if (!(error instanceof Error) || typeof error.stack !== 'string') return;
    const stack = error.stack.replace(new RegExp(`${this.filename}:(\\d+):(\\d+)`, 'g'), (frame, line, column) => {
      const origin = this.module.origin(Number(line), Number(column));
      return origin ? `${origin.file}:${origin.line}:${origin.column}` : frame;
    });
    Reflect.set(error, 'stack', stack);
  }
}

function importMeta(file: string, load: (specifier: string, options?: ImportCallOptions) => Promise<Exports>): object {
  const url = pathToFileURL(file).href;
  const resolve = (specifier: string): string => (specifier.startsWith('.') ? new URL(specifier, url).href : specifier);
  return {
    url,
    filename: file,
    dirname: dirname(file),
    resolve,
    import: (specifier: string, options?: ImportCallOptions) => load(resolve(specifier), options),
  };
}
