import { createRequire, isBuiltin } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { moduleResolve } from 'import-meta-resolve';
import { installedPackageOf, isFile } from './folders.js';
import { importConditions } from './settings.js';
import { projectsOf } from './tsconfig.js';

/*
 * The one resolver. It is Node's own algorithm, with TypeScript's habits in front of it (`redirect`) and behind it
 * (`recover`). The loader's hooks put those two around Node itself, and `resolveModule` around a copy of its algorithm.
 */

export type Request = 'import' | 'require';

export const TYPESCRIPT_FILE = /\.([cm]?ts|[tj]sx)$/;

const EXTENSIONS = ['.ts', '.tsx', '.jsx', '.js', '.json'];
const SOURCE_EXTENSIONS: Record<string, string[]> = {
  '.js': ['.ts', '.tsx', '.jsx'],
  '.jsx': ['.tsx', '.ts'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};

/** The file that a path stands for. TypeScript means `a.ts` by `a.js`, even if a compiled `a.js` lies beside it. */
function probe(path: string, prefersSource: boolean): string | undefined {
  const [, stem, extension] = /^(.*?)(\.[cm]?jsx?)?$/s.exec(path) as RegExpExecArray;
  const sources = (SOURCE_EXTENSIONS[extension] ?? []).map((source) => stem + source);
  const extensions = prefersSource ? EXTENSIONS : ['.js', '.json', ...EXTENSIONS];
  return [
    ...(prefersSource ? [...sources, path] : [path, ...sources]),
    ...extensions.map((added) => path + added),
    ...extensions.map((added) => join(path, `index${added}`)),
  ].find(isFile);
}

/** What to ask Node for in the place of a specifier: a file's URL for an import, and its path for `require`. */
export function redirect(specifier: string, importer: string, request: Request): string {
  const prefersSource = TYPESCRIPT_FILE.test(importer);
  const isPath = /^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier);
  if (request === 'import' && (isPath || specifier.startsWith('file:'))) {
    // Node would refuse a percent sign that begins no escape.
    const url = new URL(specifier.replace(/%(?![\da-f]{2})/gi, '%25'), pathToFileURL(importer));
    const found = probe(fileURLToPath(url), prefersSource);
    return found ? pathToFileURL(found).href + url.search + url.hash : specifier;
  }
  if (isPath) {
    // An installed package's folders may have a package.json, which only Node's `require` reads.
    if (!prefersSource && installedPackageOf(importer) !== undefined) return specifier;
    return (
      probe(resolve(importer, '..', specifier) + (/(^|\/)\.{0,2}$/.test(specifier) ? '/' : ''), prefersSource) ??
      specifier
    );
  }
  if (isBuiltin(specifier)) return specifier;
  for (const alias of projectsOf(importer).flatMap((project) => project.aliases(specifier))) {
    const found = probe(alias, prefersSource);
    if (found) return request === 'import' ? pathToFileURL(found).href : found;
  }
  return specifier;
}

/** For an import that Node could not resolve: a package may name a compiled file, or be named without its extension. */
export function recover(specifier: string, importer: string, error: unknown): string {
  try {
    moduleResolve(specifier, pathToFileURL(importer), importConditions());
  } catch (again) {
    const { url } = again as { url?: string | URL };
    const found = url && probe(fileURLToPath(url), false);
    if (found) return pathToFileURL(found).href;
  }
  throw error;
}

/**
 * The path of the file that a module's request names, or the URL of anything else. Throws if there is none.
 * `typescript`: whether the program is loaded with TypeScript's habits.
 */
export function resolveModule(specifier: string, importer: string, request: Request, typescript: boolean): string {
  const wanted = typescript ? redirect(specifier, importer, request) : specifier;
  if (isBuiltin(wanted)) return wanted.startsWith('node:') ? wanted : `node:${wanted}`;
  if (request === 'require') return createRequire(importer).resolve(wanted);
  const byNode = (each: string): string => {
    const url = moduleResolve(each, pathToFileURL(importer), importConditions());
    return url.protocol === 'file:' && url.search + url.hash === '' ? fileURLToPath(url) : url.href;
  };
  try {
    return byNode(wanted);
  } catch (error) {
    if (!typescript) throw error;
    return byNode(recover(wanted, importer, error));
  }
}
