import { readFile } from 'node:fs/promises';
import { dirname, isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildOptions, ImportKind, OnLoadResult, OnResolveResult, Plugin } from 'esbuild';
import { compileLater } from '../support/resolution/compile.js';
import { isInModulePackage } from '../support/resolution/folders.js';
import { TYPESCRIPT_FILE } from '../support/resolution/resolve.js';
import { locator, type Question } from './locate.js';
import { withoutFormatTag } from './origins.js';

/** One module's request for another, resolved. */
export interface Edge {
  readonly specifier: string;
  readonly importer: string;
  readonly file: string;
  readonly isLazy: boolean;
}

/** esbuild takes `import('./kinds/' + name)` for a pattern, and bundles every file that matches, however deep. */
const COMPUTED_PATH = /\b((?:import|require)\s*\(\s*)(?=`(\.[^`$]*)\$\{|["'](\.[^"']*)["']\s*\+)/g;

/** Where the graph ends. */
export interface Boundary {
  /** What this picks is left an import. */
  staysOut(edge: Edge): boolean;
  /** Whether a computed path that begins with `prefix` takes in the files that it might name. */
  expands(prefix: string, importer: string): boolean;
  /** Hears of every request, whether or not it leads anywhere. */
  asked?(question: Question): void;
}

/** esbuild knows that a file is an ES module by its ending alone, and must know it to import CommonJS as Node does. */
async function tagged(file: string, kind: ImportKind): Promise<{ path: string; pluginData?: string }> {
  if (!TYPESCRIPT_FILE.test(file))
    return { path: file.endsWith('.js') && isInModulePackage(file) ? `${file}.hn.mjs` : file };
  const { code, isCommonJs } = await compileLater(file, kind === 'require-call' ? 'require' : 'import', true);
  return { path: `${file}.hn.${isCommonJs ? 'cjs' : 'mjs'}`, pluginData: code };
}

/** Options with which esbuild follows imports as the program does. */
export function graphOptions(entry: string, { staysOut, expands, asked }: Boundary): BuildOptions & { write: false } {
  const locate = locator(entry);
  const tags = new Map<string, ReturnType<typeof tagged>>();
  const take = async (file: string, kind: ImportKind): Promise<OnResolveResult> => {
    const key = `${kind === 'require-call'} ${file}`;
    if (!tags.has(key)) tags.set(key, tagged(file, kind));
    return (tags.get(key) as ReturnType<typeof tagged>).catch((error) => {
      if (error?.errors) return { errors: error.errors };
      throw error;
    });
  };
  const plugin: Plugin = {
    name: 'as-the-program-resolves',
    setup(bundler) {
      bundler.onResolve({ filter: /(?:)/ }, ({ path: specifier, kind, importer: taggedImporter }) => {
        if (kind === 'entry-point') return take(entry, kind);
        const importer = withoutFormatTag(taggedImporter);
        const isRequired = kind === 'require-call' || kind === 'require-resolve';
        const question: Question = [specifier, importer, isRequired ? 'require' : 'import'];
        asked?.(question);
        const file = locate(question);
        if (file === undefined) {
          // It is left to fail, or be caught, when the module asks for it.
          const isPlaced = kind === 'import-statement' && specifier.startsWith('.');
          return { path: isPlaced ? new URL(specifier, pathToFileURL(importer)).href : specifier, external: true };
        }
        if (!isAbsolute(file)) return { path: file, external: true };
        const isOut = staysOut({ specifier, importer, file, isLazy: kind === 'dynamic-import' });
        if (!isOut && /\.([cm]?[jt]sx?|json)$/.test(file) && kind !== 'require-resolve') return take(file, kind);
        return { path: isRequired ? file : pathToFileURL(file).href, external: true };
      });
      bundler.onLoad({ filter: /(?:)/ }, async ({ path, pluginData }): Promise<OnLoadResult> => {
        const code: string = pluginData ?? (await readFile(withoutFormatTag(path), 'utf8'));
        if (path.endsWith('.json')) return { contents: code, loader: 'json' };
        const contents = code.replace(COMPUTED_PATH, (call, _, template, text) =>
          expands(template ?? text, withoutFormatTag(path)) ? call : `${call}String()+`,
        );
        // Only the files of a pattern come here uncompiled.
        return { contents, loader: path.endsWith('.js') ? 'js' : 'default' };
      });
    },
  };
  return {
    entryPoints: ['entry'],
    absWorkingDir: dirname(entry),
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: `node${process.versions.node}`,
    tsconfigRaw: {},
    logLevel: 'silent',
    plugins: [plugin],
  };
}
