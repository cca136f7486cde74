import { bundle } from '../../../source/bundle.js';
import { type Origins, rewrittenOrigins } from '../../../source/origins.js';
import { rewriteBundle } from '../../../source/rewrite.js';
import type { Site } from '../../../traces/program.js';
import { injectedValues } from '../capture/intrinsics.js';
import { ACCESS_PRELUDE, rewriteAccesses } from './rewrite-accesses.js';
import { SiteTexts } from './site-text.js';

/** A kernel's module and helpers, rewritten to count their accesses. */
export interface CountingModule {
  readonly code: string;
  readonly origins: Origins;
  readonly sites: readonly Site[];
}

export async function countingModule(file: string): Promise<CountingModule> {
  const source = await bundle(file, { packages: false });
  const texts = new SiteTexts();
  let sites: Site[] = [];
  const { code, sourceMap } = rewriteBundle(source, Object.keys(injectedValues(0)), ({ program, text, originOf }) => {
    sites = rewriteAccesses(program, text).map((node) => {
      const origin = originOf(node) ?? { file, line: 0, column: 0 };
      return { ...origin, text: texts.of(source.code.slice(node.start, node.end), origin) };
    });
    text.prepend(ACCESS_PRELUDE);
  });
  return { code, origins: rewrittenOrigins(source.origins, sourceMap), sites };
}
