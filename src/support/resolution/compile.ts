import { readFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Loader, TransformOptions } from 'esbuild';
import { transform, transformSync } from './esbuild.js';
import { isInModulePackage } from './folders.js';
import type { Request } from './resolve.js';
import { loadingSettings } from './settings.js';
import { compilerOptionsOf } from './tsconfig.js';

export interface Compiled {
  readonly code: string;
  readonly isCommonJs: boolean;
}

/** Yields what esbuild is to transform, so that the same steps serve callers that can await and those that cannot. */
type Steps = Generator<[source: string, TransformOptions], Compiled, string>;

const PROVIDE_REQUIRE =
  "import{createRequire as __hnCreateRequire}from'node:module';const require=__hnCreateRequire(import.meta.url);";

/** tsx compiles a script outside a `"type": "module"` package to CommonJS, and with it whatever that imports. */
function isProgramCommonJs(): boolean {
  const { tsxScript } = loadingSettings();
  return tsxScript !== undefined && !/\.m[tj]s$/.test(tsxScript) && !isInModulePackage(tsxScript);
}

/**
 * A TypeScript file is an ES module whatever package.json says, so that it may use top-level `await`, unless it is
 * written as CommonJS or the program loads it as that. `forBundle` leaves `require` and names to the bundler.
 */
function* compile(file: string, request: Request, forBundle: boolean): Steps {
  const source = readFileSync(file, 'utf8');
  const url = pathToFileURL(file).href;
  const options: TransformOptions = {
    loader: extname(file).replace(/^\.[cm]?/, '') as Loader,
    sourcefile: url,
    sourcemap: 'inline',
    sourcesContent: false,
    platform: 'node',
    target: `node${process.versions.node}`,
    keepNames: !forBundle,
    tsconfigRaw: { compilerOptions: compilerOptionsOf(file) },
  };
  const meta = { url, filename: file, dirname: dirname(file) };
  const asCommonJs: TransformOptions = { ...options, format: 'cjs', define: { 'import.meta': JSON.stringify(meta) } };
  if (request === 'require' || file.endsWith('.cts')) return { code: yield [source, asCommonJs], isCommonJs: true };
  if (!file.endsWith('.mts') && !isInModulePackage(file) && isProgramCommonJs()) {
    try {
      return { code: yield [source, asCommonJs], isCommonJs: true };
    } catch {
      // It has a top-level `await`, so the program cannot have required it; any other error comes again below.
    }
  }

  // A module that asks whether it has CommonJS's variables must hear no.
  const takesForGranted = (name: string): boolean => !source.includes(`typeof ${name}`);
  options.define = {
    ...(takesForGranted('__filename') && { __filename: JSON.stringify(file) }),
    ...(takesForGranted('__dirname') && { __dirname: JSON.stringify(meta.dirname) }),
  };
  const code = yield [source, { ...options, format: 'esm' }];
  if (/^var __commonJS = /m.test(code)) return { code: yield [source, asCommonJs], isCommonJs: true };
  const requires = /^var __require = /m.test(code) && takesForGranted('require');
  if (!requires) return { code, isCommonJs: false };
  return {
    code: forBundle ? yield [source, options] : code.replace(/^(#!.*\n)?/, `$1${PROVIDE_REQUIRE}`),
    isCommonJs: false,
  };
}

/** esbuild names the file by its URL, as the source map must. */
function withPath(error: unknown, file: string): unknown {
  if (error instanceof Error) error.message = error.message.replaceAll(pathToFileURL(file).href, () => file);
  for (const { location } of (error as { errors?: { location?: { file: string } }[] }).errors ?? []) {
    if (location) location.file = file;
  }
  return error;
}

export function compileNow(file: string, request: Request): Compiled {
  const steps = compile(file, request, false);
  let step = steps.next();
  while (!step.done) {
    let code: string;
    try {
      ({ code } = transformSync(...step.value));
    } catch (error) {
      step = steps.throw(withPath(error, file));
      continue;
    }
    step = steps.next(code);
  }
  return step.value;
}

export async function compileLater(file: string, request: Request, forBundle: boolean): Promise<Compiled> {
  const steps = compile(file, request, forBundle);
  let step = steps.next();
  while (!step.done) {
    step = await transform(...step.value).then(
      ({ code }) => steps.next(code),
      (error) => steps.throw(withPath(error, file)),
    );
  }
  return step.value;
}

/** TypeScript imports JSON without an attribute, and by its keys. */
export function jsonModule(file: string): string {
  return transformSync(readFileSync(file, 'utf8'), { loader: 'json', format: 'esm', sourcefile: file }).code;
}
