import { nearest } from './errors.js';
import { lineError, quote } from './text.js';

const MOST_TITLE_LINES = 20;
const DATA_LINE = /^\s*(["']?[\w$.-]+["']?\s*:(\s|$)|[{%]|---)/;

/**
 * Blanks a title or a shell prompt above the first key of a YAML or JSON text, so that line numbers stay right, and
 * says so in `notes`. `keys` are the dotted keys that the file may have.
 */
export function withoutTitle(text: string, name: string, keys: readonly string[], notes: string[]): string {
  const lines = text.split('\n');
  const first = lines.findIndex((line) => DATA_LINE.test(line));
  const titles = lines.slice(0, Math.max(first, 0)).flatMap((line, index) => (/^\s*(#|$)/.test(line) ? [] : index));
  // A list, a quoted key or an anchor is data too.
  const isData = (line: string): boolean => /^\s*([-&?]|\[\s*$|["'].*["']\s*:)/.test(line);
  if (titles.length > MOST_TITLE_LINES || titles.some((index) => isData(lines[index]))) return text;
  for (const index of titles) {
    if (isBrokenKey(lines[index], keys)) {
      throw lineError(name, index + 1, `expected "key: value", but found ${quote(lines[index])}`);
    }
    notes.push(`Skipped line ${index + 1} as a title or prompt: ${quote(lines[index])}.`);
    lines[index] = '';
  }
  return lines.join('\n');
}

/** `cores 8` or `l1.size=64KiB` is a key that lost its colon, and skipping it would change what the file says. */
function isBrokenKey(line: string, keys: readonly string[]): boolean {
  const [, word] = /^([\w.]+)(?:\s*[:=].*|\s+[\w./-]+|\s+[[{].*)?$/.exec(line.trim()) ?? [];
  if (!word) return false;
  if (keys.some((key) => [key, ...key.split('.')].some((part) => part.toLowerCase() === word.toLowerCase())))
    return true;
  const key = nearest(word, keys);
  return key !== undefined && Math.abs(key.length - word.length) <= 1 && word === word.toLowerCase();
}
