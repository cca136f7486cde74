import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { runInThisContext } from 'node:vm';
import { importModule, needsTypeScript } from '../support/modules.js';
import { resolveModule } from '../support/resolution/resolve.js';
import type { Origins } from './origins.js';

export type Exports = Record<string, unknown>;

/** Sees each module that was left out of the bundle, and gives what the copy gets in its place. */
export type Adapter = (exports: Exports) => Exports;

type Import = [specifier: string, options?: ImportCallOptions];

/** What `rewriteBundle` makes: the module's imports, and its body, which is async if it has a top-level `await`. */
type Prepared = { imports: Import[]; body(imported: Exports[]): Exports | Promise<Exports> };

let evaluations = 0;

/** One evaluation of a rewritten module, with module state of its own, as each worker thread has. */
export class ModuleCopy {
  /** `code` comes from `rewriteBundle`. Without `origins`, stack traces name places in that code. */
  constructor(
    readonly file: string,
    private readonly code: string,
    private readonly origins?: Origins,
    /** Unique, so that the engine compiles each copy for its own constants. */
    readonly filename = `homenode-kernels-${++evaluations}`,
  ) {}

  async evaluate(injected: Exports, adapt: Adapter = (exports) => exports): Promise<Exports> {
    const { imports, body } = this.prepare(injected, adapt);
    const imported: Exports[] = [];
    for (const request of imports) imported.push(adapt(await importNatively(...request)));
    const restore = this.hideScript();
    try {
      return await body(imported);
    } catch (error) {
      this.mendStack(error);
      throw error;
    } finally {
      restore();
    }
  }

  /** The same without the event loop. Undefined, with nothing evaluated, if the module or an import needs that. */
  evaluateNow(injected: Exports, adapt: Adapter): Exports | undefined {
    const { imports, body } = this.prepare(injected, adapt);
    if (types.isAsyncFunction(body)) return undefined;
    let imported: Exports[];
    try {
      imported = imports.map(([specifier]) => adapt(requireAsImported(specifier)));
    } catch {
      return undefined;
    }
    const restore = this.hideScript();
    try {
      return body(imported) as Exports;
    } finally {
      restore();
    }
  }

  mendStack(error: unknown): void {
    if (this.origins) mendStack(error, this.filename, this.origins);
  }

  private prepare(injected: Exports, adapt: Adapter): Prepared {
    const metas = new Map<string, object>();
    const metaOf = (file: string): object => {
      const meta = metas.get(file) ?? importMeta(file, needsTypeScript(pathToFileURL(this.file)), adapt);
      metas.set(file, meta);
      return meta;
    };
    return runInThisContext(this.code, { filename: this.filename })(metaOf, injected);
  }

  /** As on a worker, a module that asks whether it is the script being run must hear no. */
  private hideScript(): () => void {
    const script = process.argv[1];
    if (script === undefined || !existsSync(script) || realpathSync(script) !== this.file) return () => {};
    process.argv[1] = fileURLToPath(import.meta.url);
    return () => {
      process.argv[1] = script;
    };
  }
}

/** Makes the stack of an error that a copy threw name the user's own files and lines. */
export function mendStack(error: unknown, filename: string, origins: Origins): void {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return;
  const stack = error.stack.replace(new RegExp(`${filename}:(\\d+):(\\d+)`, 'g'), (frame, line, column) => {
    const origin = origins(Number(line), Number(column));
    return origin ? `${origin.file}:${origin.line}:${origin.column}` : frame;
  });
  Reflect.set(error, 'stack', stack);
}

function importNatively(specifier: string, options?: ImportCallOptions): Promise<Exports> {
  return options ? import(specifier, options) : import(specifier);
}

function requireAsImported(specifier: string): Exports {
  const exports = createRequire(import.meta.url)(specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier);
  return types.isModuleNamespaceObject(exports) ? (exports as Exports) : { ...exports, default: exports };
}

/** `import.meta` of one of the bundle's files, with that file's `import()` and `require` too. */
function importMeta(file: string, typescript: boolean, adapt: Adapter): object {
  const url = pathToFileURL(file).href;
  const resolve = (specifier: string): string => {
    try {
      const found = resolveModule(specifier, file, 'import', typescript);
      return isAbsolute(found) ? pathToFileURL(found).href : found;
    } catch (error) {
      // Like Node's, it names a file that does not exist.
      if (/^(\.|\/|file:)/.test(specifier)) return new URL(specifier, url).href;
      throw error;
    }
  };
  const require = createRequire(file);
  return {
    url,
    filename: file,
    dirname: dirname(file),
    resolve,
    require: Object.assign((id: string) => adapt(require(id)), require),
    async import(specifier: string, options?: ImportCallOptions) {
      const found = resolve(String(specifier));
      return adapt(
        await (options || !found.startsWith('file:') ? importNatively(found, options) : importModule(found)),
      );
    },
  };
}
