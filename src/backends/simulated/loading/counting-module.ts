import { createHash } from 'node:crypto';
import { bundle, ownFolderOf } from '../../../source/bundle.js';
import { rewriteBundle } from '../../../source/rewrite.js';
import { type Place, rewriteToCount } from './counting-rewriter.js';
import { mayRecurse } from './recursion.js';

/** What a thread needs to evaluate a module that counts its accesses. */
export interface CountingCode {
  readonly file: string;
  readonly code: string;
  /** The bundle before it was rewritten, and the name by which `code` knows it. */
  readonly source: string;
  readonly key: string;
  /** For each place: where its site starts and ends in `source`, and where its subject does. */
  readonly spans: Int32Array;
}

export const SPAN_WORDS = 4;

/** A kernel's module and what it imports, rewritten. */
export interface CountingModule extends CountingCode {
  readonly mayRecurse: boolean;
  readonly hasPackages: boolean;
  /** From `source` to the user's files. */
  readonly bundleMap: string;
  /** From `code` to `source`. It is slow to make, and only a failure needs it. */
  readonly rewrittenMap: string | (() => string);
}

export async function countingModule(file: string, packages = true): Promise<CountingModule> {
  const bundled = await bundle(file, { packages });
  const key = createHash('sha256').update(bundled.code).digest('hex').slice(0, 12);
  let places: Place[] = [];
  let recurses = false;
  const { code, sourceMap } = rewriteBundle(bundled, ['__hn'], ({ program, text, originOf }) => {
    places = rewriteToCount(program, text, { key, hasOneSite: false });
    // This package's own functions never recurse deeply, and its modules take in no others.
    if (ownFolderOf(file) !== undefined) return;
    recurses = mayRecurse(
      program.body.filter((statement) => ownFolderOf(originOf(statement)?.file ?? file) === undefined),
    );
  });
  return {
    file,
    code,
    source: bundled.code,
    key,
    spans: Int32Array.from(places.flatMap(({ site, subject }) => [site.start, site.end, subject.start, subject.end])),
    mayRecurse: recurses,
    hasPackages: bundled.hasPackages,
    bundleMap: bundled.sourceMap,
    rewrittenMap: sourceMap,
  };
}
