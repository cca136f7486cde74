import Module, { createRequire } from 'node:module';
import { compileNow } from './compile.js';
import { synchronousHooks } from './hooks.js';
import { redirect } from './resolve.js';
import { hasSynchronousHooks } from './settings.js';

interface CommonJsLoader {
  _resolveFilename(specifier: string, parent: { filename?: string | null } | undefined, ...rest: unknown[]): string;
  registerHooks(hooks: object): unknown;
}

/** Makes `import` and `require` on this thread load TypeScript. */
export async function installLoader(): Promise<void> {
  const loader = Module as unknown as CommonJsLoader;
  process.setSourceMapsEnabled(true);
  if (hasSynchronousHooks()) loader.registerHooks(synchronousHooks);
  else if (import.meta.url.endsWith('.ts')) {
    // From the package's own sources, the hooks themselves need a loader.
    (await import('tsx/esm/api')).register();
    Module.register('./hooks.ts', import.meta.url);
  } else Module.register('./hooks.js', import.meta.url);

  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = function (specifier, parent, ...rest) {
    const wanted = parent?.filename ? redirect(specifier, parent.filename, 'require') : specifier;
    return resolveFilename.call(this, wanted, parent, ...rest);
  };
  const { extensions } = createRequire(import.meta.url);
  for (const extension of ['.ts', '.cts', '.mts', '.tsx', '.jsx']) {
    // Not enumerable, or Node would try these endings in every package.
    Object.defineProperty(extensions, extension, {
      value: (module: { _compile(code: string, file: string, format: string): void }, file: string) =>
        module._compile(compileNow(file, 'require').code, file, 'commonjs'),
      writable: true,
      configurable: true,
    });
  }
}
