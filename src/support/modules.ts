import { register } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/**
 * Makes every `.ts` file an ES module. Otherwise tsx compiles it to CommonJS wherever package.json lacks
 * `"type": "module"`, and it could use neither top-level `await` nor a package that is ESM only.
 */
const ESM_HOOK = `
export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  return /^file:[^?#]*\\.tsx?([?#]|$)/.test(found.url) ? { ...found, format: 'module' } : found;
}`;

const REGISTERED = Symbol.for('homenode.typescript');

/** Lets this thread import TypeScript from now on. */
export function enableTypeScript(): Promise<void> {
  const holder = globalThis as { [REGISTERED]?: Promise<void> };
  holder[REGISTERED] ??= import('tsx/esm/api').then((tsx) => {
    tsx.register();
    register(`data:text/javascript,${encodeURIComponent(ESM_HOOK)}`);
  });
  return holder[REGISTERED];
}

/** Imports a user's module, in TypeScript or JavaScript, by its path or URL. tsx is loaded only for TypeScript. */
export async function importModule(pathOrUrl: string): Promise<Record<string, unknown>> {
  const url = /^(file|data):/.test(pathOrUrl) ? new URL(pathOrUrl) : pathToFileURL(resolve(pathOrUrl));
  if (url.protocol === 'file:' && /\.(m?ts|tsx|cts)$/.test(url.pathname)) {
    await enableTypeScript();
    if (url.pathname.endsWith('.cts')) (await import('tsx/cjs/api')).register();
  }
  return import(url.href);
}
