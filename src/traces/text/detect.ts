import { unpaste } from '../../support/text.js';
import { Cursor } from './cursor.js';
import { type Dialect, Fields, GRAMMARS, type Grammar, type TextFormat } from './grammars.js';

const LINES_TRIED = 200;

export type Aside = 'blank' | 'comment' | 'banner' | 'barrier' | 'lock';

/** `lock 3` or `unlock 3`, after the core in a trace that names cores. */
export const LOCK_LINE = /^(?:(\d{1,9})[\s,;]+)?(un)?lock[\s,;]+(?:0x)?([\da-f]{1,13})$/i;

/** A message, whose mark has the time before the process id under --time-stamp=yes; or a line of --trace-superblocks. */
const VALGRIND_LINE = /^(==|--|\*\*)(\d+:\d\d:\d\d:\d\d\.\d+ )?\d+\1|^SB [\da-f]+$/i;
/** What a spreadsheet leaves in place of a value that it could not compute or show. */
const CELL_ERROR = /^#(N\/A|NAME\?|[A-Z/0]{3,}!|#{3,})[,;\t]/;
/** As CSV quotes a field, and as people keep a spreadsheet from taking it for a number. */
const QUOTED_FIELD = /(?<=^|[\s,;])(?:=?"([^",;]*)"|'([^',;]*)')(?=$|[\s,;])/g;

/** One line without what pasting and spreadsheets add to it. A comma within quotes parts no fields, so those stay. */
export function tidy(line: string): string {
  const text = unpaste(line).trim();
  const [, onlyCell] = /^"([^"]*)"[,;]*$/.exec(text) ?? [];
  return (onlyCell ?? text.replace(QUOTED_FIELD, '$1$2')).trim();
}

/** Whether a line above the data is an access with a field missing or spoilt, which must not pass for a title. */
export function isBrokenAccess(text: string, grammar: Grammar): boolean {
  if (grammar.resembles.test(text) || CELL_ERROR.test(text)) return true;
  const wordsOf = (line: string): string[] => line.split(/[\s,;"]+/).filter(Boolean);
  const words = wordsOf(text);
  const extra = words.length - wordsOf(grammar.example).length;
  if (Math.abs(extra) > 1) return false;
  const isNumber = (word: string): boolean => /^(0x)?[\da-f]+$/i.test(word);
  if (words.some((word) => /^[rw]$/i.test(word)) && words.some(isNumber)) return true;
  if (!/[,;\t]/.test(text) || !/\d/.test(text)) return false;
  const isAddress = (word: string): boolean => isNumber(word) && /\d.*[a-fx]|[a-f].*\d/i.test(word);
  return words.some(isAddress) || words.every((word) => isNumber(word) || word.length === 1);
}

/** The kinds of line that any text trace may hold between its accesses. `text` is trimmed. */
export function asideOf(text: string): Aside | undefined {
  if (/^[\s,;]*$/.test(text)) return 'blank';
  if (/^(#|\/\/)/.test(text)) return CELL_ERROR.test(text) ? undefined : 'comment';
  if (VALGRIND_LINE.test(text)) return 'banner';
  if (LOCK_LINE.test(text)) return 'lock';
  return /^barrier$/i.test(text) ? 'barrier' : undefined;
}

/** The lines of `head` that should be accesses, tidied as they are asked for. */
export function* dataLinesOf(head: Buffer): Generator<string> {
  for (const line of head.toString().split('\n')) {
    const text = tidy(line);
    if (!asideOf(text)) yield text;
  }
}

/**
 * The grammar that reads most of the first lines or, failing that, the one that most of them resemble. Undefined if
 * none comes near.
 */
export function detectGrammar(head: Buffer, dialect: Dialect, format?: TextFormat): Grammar | undefined {
  const lines: string[] = [];
  for (const line of dataLinesOf(head)) if (lines.push(line) === LINES_TRIED) break;
  const cursor = new Cursor();
  const fields = new Fields();
  const score = (grammar: Grammar, line: string): number => {
    cursor.start(Buffer.from(`${line}\n`));
    if (grammar.parse(cursor, fields, dialect)) return 2 * LINES_TRIED + 1;
    // Among those that it resembles, the one that reads furthest knows best what is wrong with it.
    return grammar.resembles.test(line) ? 1 + cursor.at / (line.length + 2) : 0;
  };
  const [best] = GRAMMARS.filter((grammar) => format === undefined || grammar.format === format)
    .map((grammar) => ({ grammar, total: lines.reduce((sum, line) => sum + score(grammar, line), 0) }))
    .sort((a, b) => b.total - a.total);
  return best.total > 0 || format !== undefined ? best.grammar : undefined;
}
