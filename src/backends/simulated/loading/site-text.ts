import { readFileSync } from 'node:fs';
import type { SourcePosition } from '../../../source/origins.js';

const LONGEST = 60;

/** Spells the expressions of sites as their authors did. The bundler tells namesakes apart by a number: `n2` for `n`. */
export class SiteTexts {
  private readonly files = new Map<string, string[]>();

  /** The bundled text stands where the author's differs in more than such numbers and spacing. */
  of(bundled: string, { file, line, column }: SourcePosition): string {
    const tokens = bundled.slice(0, 2 * LONGEST).match(/[\w$]+|\S/g) ?? [];
    const pattern = tokens
      .map((token) => token.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/^(\D.*?)\d+$/, '$1\\d*'))
      .join('\\s*');
    const written = new RegExp(`^${pattern}`).exec(this.linesOf(file)[line - 1]?.slice(column - 1) ?? '');
    return (written?.[0] ?? bundled).replace(/\s+/g, ' ').slice(0, LONGEST);
  }

  private linesOf(file: string): string[] {
    let lines = this.files.get(file);
    if (lines === undefined) {
      try {
        lines = readFileSync(file, 'utf8').split('\n');
      } catch {
        // A source map may name a file that was not shipped.
        lines = [];
      }
      this.files.set(file, lines);
    }
    return lines;
  }
}
