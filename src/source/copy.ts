import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';
import type { Origins } from './origins.js';

export type Exports = Record<string, unknown>;

let evaluations = 0;

/** One evaluation of a rewritten module, with module state of its own, as each worker thread has. */
export class ModuleCopy {
  /** Unique, so that the engine compiles each copy for its own constants. */
  private readonly filename = `homenode-kernels-${++evaluations}`;

  /** `code` comes from `rewriteBundle`. Without `origins`, stack traces name places in that code. */
  constructor(
    readonly file: string,
    private readonly code: string,
    private readonly origins?: Origins,
  ) {}

  /** `adapt` sees each module that was left out of the rewriting, and gives what the copy gets in its place. */
  async evaluate(injected: Exports, adapt = (exports: Exports): Exports => exports): Promise<Exports> {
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
    const run = runInThisContext(this.code, { filename: this.filename });
    // As on a worker, a module that asks whether it is the script being run must hear no.
    const script = process.argv[1];
    const isScript = script !== undefined && existsSync(script) && realpathSync(script) === this.file;
    if (isScript) process.argv[1] = fileURLToPath(import.meta.url);
    try {
      return await run(load, metaOf, require, injected);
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
      const origin = this.origins?.(Number(line), Number(column));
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
