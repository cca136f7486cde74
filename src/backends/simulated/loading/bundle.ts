import { SourceMap } from 'node:module';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';

/** A place in a user's own file. Lines and columns count from 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A kernel's module and its helpers as one JavaScript module, whose imports are absolute. */
export interface Bundle {
  readonly code: string;
  /** Where a place in `code` came from. `line` counts from 1 and `column` from 0, as the parser's do. */
  origin(line: number, column: number): SourcePosition | undefined;
}

const PACKAGE_ROOT = fileURLToPath(new URL('../../../../', import.meta.url));

/** True for this package's own modules. The built-in workloads are programs like any other. */
export function isRuntimeFile(path: string): boolean {
  const [top, folder] = relative(PACKAGE_ROOT, path).split(sep);
  return (top === 'src' || top === 'dist') && folder !== 'workloads';
}

const RESOLVING = Symbol('resolving');

/** Leaves out the runtime, installed packages and whatever is imported lazily. */
const keepOutLibraries: Plugin = {
  name: 'keep-out-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: /(?:)/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
      if (kind === 'entry-point' || pluginData === RESOLVING) return undefined;
      const wanted = path.startsWith('file:') ? fileURLToPath(path) : path;
      const found = await bundler.resolve(wanted, { kind, importer, resolveDir, pluginData: RESOLVING });
      // What cannot be found is left to fail, or be caught, when the module asks for it.
      if (found.external || found.errors.length > 0) return { path, external: true };
      const isPackage = !wanted.startsWith('.') && !isAbsolute(wanted);
      const isLibrary = isPackage && (path === 'homenode' || found.path.split(sep).includes('node_modules'));
      const external =
        isLibrary || isRuntimeFile(found.path) || kind === 'dynamic-import' || /\.node$/.test(found.path);
      if (!external) return { path: found.path };
      return { path: kind === 'require-call' ? found.path : pathToFileURL(found.path).href, external };
    });
  },
};

export async function bundle(file: string): Promise<Bundle> {
  const folder = dirname(file);
  const { outputFiles } = await build({
    entryPoints: [file],
    absWorkingDir: folder,
    outfile: join(folder, 'bundle.js'),
    write: false,
    bundle: true,
    treeShaking: false,
    keepNames: true,
    format: 'esm',
    platform: 'node',
    target: `node${process.versions.node}`,
    // As Node resolves: without the "module" field and condition.
    mainFields: ['main'],
    conditions: [],
    // Spelled out as conditionals, `a?.b[i]` can be rewritten like any other access.
    supported: { 'optional-chain': false },
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
    plugins: [keepOutLibraries],
  });
  const text = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
  const map = new SourceMap(JSON.parse(text('.map')));
  const base = pathToFileURL(file);
  return {
    code: text('.js').replace(/^#!.*/, ''),
    origin(line, column) {
      const entry = map.findEntry(line - 1, column);
      if (!('originalSource' in entry) || entry.originalSource === undefined) return undefined;
      return {
        file: fileURLToPath(new URL(entry.originalSource, base)),
        line: entry.originalLine + 1,
        column: entry.originalColumn + 1,
      };
    },
  };
}
