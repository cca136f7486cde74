import { createRequire } from 'node:module';

/** Required, because to import it Node first scans its whole text for names, which takes ten times as long. */
export const { build, transform, transformSync }: typeof import('esbuild') = createRequire(import.meta.url)('esbuild');
