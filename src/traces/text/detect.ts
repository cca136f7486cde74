import { unpaste } from '../../support/text.js';
import { Cursor } from './cursor.js';
import { type Dialect, Fields, GRAMMARS, type Grammar, type TextFormat } from './grammars.js';

const LINES_TRIED = 200;

export type Aside = 'blank' | 'comment' | 'banner' | 'barrier' | 'lock';

/** `lock 3` or `unlock 3`, after the core in a trace that names cores. */
export const LOCK_LINE = /^(?:(\d{1,9})[\s,;]+)?(un)?lock[\s,;]+(?:0x)?([\da-f]{1,13})$/i;

/** The kinds of line that any text trace may hold between its accesses. `text` is trimmed. */
export function asideOf(text: string): Aside | undefined {
  if (/^[\s,;]*$/.test(text)) return 'blank';
  if (/^(#|\/\/)/.test(text)) return 'comment';
  if (/^(==\d+==|--\d+--|\*\*\d+\*\*|SB [\da-f]+$)/i.test(text)) return 'banner';
  if (LOCK_LINE.test(text)) return 'lock';
  return /^barrier$/i.test(text) ? 'barrier' : undefined;
}

/**
 * The grammar that reads most of the first lines or, failing that, the one that most of them resemble. Undefined if
 * none comes near. `head` holds whole lines.
 */
export function detectGrammar(head: Buffer, dialect: Dialect, format?: TextFormat): Grammar | undefined {
  const lines = unpaste(head.toString())
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => !asideOf(line))
    .slice(0, LINES_TRIED);
  const cursor = new Cursor();
  const fields = new Fields();
  const score = (grammar: Grammar, line: string): number => {
    cursor.start(Buffer.from(`${line}\n`));
    return (grammar.parse(cursor, fields, dialect) ? LINES_TRIED + 1 : 0) + Number(grammar.resembles.test(line));
  };
  const [best] = GRAMMARS.filter((grammar) => format === undefined || grammar.format === format)
    .map((grammar) => ({ grammar, total: lines.reduce((sum, line) => sum + score(grammar, line), 0) }))
    .sort((a, b) => b.total - a.total);
  return best.total > 0 || format !== undefined ? best.grammar : undefined;
}
