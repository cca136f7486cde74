import { SourceMap } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** A place in a user's own file. Lines and columns count from 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Where a place in generated code came from. Lines and columns count from 1, as in stack traces. */
export type Origins = (line: number, column: number) => SourcePosition | undefined;

/** Looks places up in a source map, which is neither made nor parsed until the first question. */
function lookUp(sourceMap: () => string): (line: number, column: number) => [string, number, number] | undefined {
  let map: SourceMap | undefined;
  return (line, column) => {
    map ??= new SourceMap(JSON.parse(sourceMap()));
    const entry = map.findEntry(line - 1, column - 1);
    if (!('originalLine' in entry) || entry.originalLine === undefined) return undefined;
    return [entry.originalSource, entry.originalLine + 1, entry.originalColumn + 1];
  };
}

/** The origins of a bundle, whose map names the files relative to `entry`. */
export function bundleOrigins(entry: string, sourceMap: () => string): Origins {
  const find = lookUp(sourceMap);
  const base = pathToFileURL(entry);
  const files = new Map<string, string>();
  return (line, column) => {
    const found = find(line, column);
    if (found?.[0] === undefined) return undefined;
    const file = files.get(found[0]) ?? withoutFormatTag(fileURLToPath(new URL(found[0], base)));
    files.set(found[0], file);
    return { file, line: found[1], column: found[2] };
  };
}

/** The origins of rewritten code, given those of its bundle and the map from the one to the other. */
export function rewrittenOrigins(bundled: Origins, sourceMap: () => string): Origins {
  const find = lookUp(sourceMap);
  return (line, column) => {
    const found = find(line, column);
    return found && bundled(found[1], found[2]);
  };
}

/** Origins by the offset in `code`. */
export function originsByOffset(code: string, origins: Origins): (offset: number) => SourcePosition | undefined {
  let lineStarts: number[] | undefined;
  return (offset) => {
    lineStarts ??= [0, ...Array.from(code.matchAll(/\n/g), ({ index }) => index + 1)];
    const line = lastNotAbove(lineStarts, offset);
    return origins(line + 1, offset - lineStarts[line] + 1);
  };
}

/** The index of the last of the rising numbers that is at most `value`, or 0. */
export function lastNotAbove(numbers: readonly number[], value: number): number {
  let [low, high] = [0, numbers.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** The bundler sees some files under a longer name, which tells it their format. */
export function withoutFormatTag(path: string): string {
  return path.replace(/\.hn\.[cm]js$/, '');
}
