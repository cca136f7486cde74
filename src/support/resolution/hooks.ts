import { createRequire, type LoadFnOutput, type LoadHookContext, type ResolveHookContext } from 'node:module';
import { fileURLToPath } from 'node:url';
import { type Compiled, compileLater, compileNow, jsonModule } from './compile.js';
import { recover, redirect, resolveModule, TYPESCRIPT_FILE } from './resolve.js';

// Node's module hooks for `import`, twice: newer versions call them on the importing thread, older ones on another.

function fileOf(url: string | undefined, { conditions }: { conditions: string[] }): string | undefined {
  return url?.startsWith('file:') && ![...(conditions ?? [])].includes('require') ? fileURLToPath(url) : undefined;
}

/** The names that a CommonJS module exports, found as Node finds them. */
function exportedNames(file: string, code: string, seen = new Set([file])): string[] {
  // Its ES module needs WebAssembly, which a limit on the address space rules out.
  const lexer = createRequire(import.meta.url)('cjs-module-lexer') as typeof import('cjs-module-lexer');
  const { exports, reexports } = lexer.parse(code);
  const further = reexports.map((specifier) => resolveModule(specifier, file, 'require', true));
  return exports.concat(
    further
      .filter((path) => /\.[cm]?[jt]sx?$/.test(path) && !seen.has(path) && seen.add(path))
      .flatMap((path) => exportedNames(path, compileNow(path, 'require').code, seen)),
  );
}

/** A CommonJS file goes through `require`, so that there is one instance of it. */
function loaded(file: string, { code, isCommonJs }: Compiled): LoadFnOutput {
  if (!isCommonJs) return { format: 'module', source: code, shortCircuit: true };
  const names = [...new Set(exportedNames(file, code))].filter((name) => name !== 'default');
  const source = [
    "import { createRequire } from 'node:module';",
    `const all = createRequire(import.meta.url)(${JSON.stringify(file)}); export default all;`,
    ...names
      .map((name) => JSON.stringify(name))
      .map((name, i) => `const v${i} = all[${name}]; export { v${i} as ${name} };`),
  ];
  return { format: 'module', source: source.join('\n'), shortCircuit: true };
}

function loadedJson(file: string | undefined, context: LoadHookContext): LoadFnOutput | undefined {
  const attributes = context.importAttributes ?? (context as { importAssertions?: { type?: string } }).importAssertions;
  if (!file?.endsWith('.json') || attributes?.type !== undefined) return undefined;
  return { format: 'module', source: jsonModule(file), shortCircuit: true };
}

export const synchronousHooks = {
  resolve(specifier: string, context: ResolveHookContext, next: (specifier: string) => unknown): unknown {
    const importer = fileOf(context.parentURL, context);
    if (!importer) return next(specifier);
    try {
      return next(redirect(specifier, importer, 'import'));
    } catch (error) {
      return next(recover(specifier, importer, error));
    }
  },
  load(url: string, context: LoadHookContext, next: (url: string) => unknown): unknown {
    const file = fileOf(url, context);
    if (file && TYPESCRIPT_FILE.test(file)) return loaded(file, compileNow(file, 'import'));
    return loadedJson(file, context) ?? next(url);
  },
};

export const resolve: typeof synchronousHooks.resolve = async (specifier, context, next) => {
  const importer = fileOf(context.parentURL, context);
  if (!importer) return next(specifier);
  try {
    return await next(redirect(specifier, importer, 'import'));
  } catch (error) {
    return next(recover(specifier, importer, error));
  }
};

export const load: typeof synchronousHooks.load = async (url, context, next) => {
  const file = fileOf(url, context);
  if (file && TYPESCRIPT_FILE.test(file)) return loaded(file, await compileLater(file, 'import', false));
  return loadedJson(file, context) ?? next(url);
};
