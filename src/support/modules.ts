import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { freeAddressSpace } from './address-space.js';
import { loadingSettings, shareLoadingSettings } from './resolution/settings.js';

const INSTALLED = Symbol.for('homenode.typescript');
const PACKAGE_ROOT = new URL('../../', import.meta.url).href;

/** Lets this thread import TypeScript from now on. */
function enableTypeScript(): Promise<void> {
  const holder = globalThis as { [INSTALLED]?: Promise<void> };
  shareLoadingSettings({ typescript: true });
  // esbuild reads this when it is loaded. Its own thread is faster, but reserves over 500 MiB.
  if (Number.isFinite(freeAddressSpace())) process.env.ESBUILD_WORKER_THREADS ??= '0';
  holder[INSTALLED] ??= import('./resolution/install.js').then(({ installLoader }) => installLoader());
  return holder[INSTALLED];
}

/** Whether a module's imports may follow TypeScript's habits: it is TypeScript, or the program that imports it is. */
export function needsTypeScript(url: URL): boolean {
  if (url.protocol !== 'file:') return false;
  return (
    /\.([cm]?ts|[tj]sx)$/.test(url.pathname) || (loadingSettings().typescript && !url.href.startsWith(PACKAGE_ROOT))
  );
}

/** Imports a user's module, in TypeScript or JavaScript, by its path or URL. The compiler is loaded only if it is needed. */
export async function importModule(pathOrUrl: string): Promise<Record<string, unknown>> {
  const url = /^(file|data):/.test(pathOrUrl) ? new URL(pathOrUrl) : pathToFileURL(resolve(pathOrUrl));
  if (needsTypeScript(url)) await enableTypeScript();
  return import(url.href);
}
