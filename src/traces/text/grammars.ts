/** The line formats of text traces. */

import { READ, WRITE } from '../events/batch.js';
import { type Cursor, letterTable, type Radix } from './cursor.js';

export const TEXT_FORMATS = ['course', 'lackey', 'din', 'xdin', 'pinatrace'] as const;
export type TextFormat = (typeof TEXT_FORMATS)[number];

/** What a line may do besides READ and WRITE. */
export const MODIFY = 2;
export const FETCH = 3;
export const IGNORE = 4;

export const LARGEST_ACCESS = 65536;
const [BLANK, COLON] = Buffer.from(' :');
const READ_OR_WRITE = letterTable({ r: READ, w: WRITE });
const LACKEY_LETTERS = letterTable({ i: FETCH, l: READ, s: WRITE, m: MODIFY });
/** Dinero treats m, "miscellaneous", as a read. */
const XDIN_LETTERS = letterTable({ r: READ, w: WRITE, i: FETCH, m: READ });

const ADDRESS = { 10: 'a decimal address of up to 64 bits', 16: 'a hexadecimal address of up to 64 bits' };
const DECIMAL_SIZE = `a decimal size from 1 to ${LARGEST_ACCESS} bytes`;
const HEX_SIZE = `a hexadecimal size from 1 to ${LARGEST_ACCESS} bytes`;

/** The fields of the line that was parsed last. A format leaves those that it lacks as they are. */
export class Fields {
  action = READ;
  core = 0;
  high = 0;
  low = 0;
  /** Whether the address began with `0x`. */
  prefixed = false;
  size = 1;
  /** The instruction's address. */
  codeHigh = 0;
  codeLow = 0;
  /** Lines on which text after the fields was passed over. */
  remarks = 0;
}

export interface Dialect {
  /** The action of each din label. */
  readonly dinLabels: readonly number[];
  /** Whether the user named the format. */
  readonly named: boolean;
  readonly radix: Radix;
}

/** A core and a blank if the format has cores; one character for the action; blanks; the address. */
export interface PlainLayout {
  /** The action of each byte, or -1. */
  readonly actions: Int8Array;
  /** Whether a comma and a decimal size follow. */
  readonly sized?: boolean;
}

export interface Grammar {
  readonly format: TextFormat;
  readonly example: string;
  readonly hasCores?: boolean;
  readonly hasInstructions?: boolean;
  /** A line above the data that matches is a broken access rather than a title. */
  readonly resembles: RegExp;
  /** The usual layout of its lines, if `PlainLines` can read that. */
  plain?(dialect: Dialect): PlainLayout;
  /** Reads one line, from its first field through its LF. */
  parse(cursor: Cursor, fields: Fields, dialect: Dialect): boolean;
}

function address(cursor: Cursor, fields: Fields, dialect: Dialect): boolean {
  if (!cursor.number(dialect.radix)) return cursor.fail(ADDRESS[dialect.radix]);
  fields.high = cursor.high;
  fields.low = cursor.low;
  fields.prefixed = cursor.prefixed;
  return true;
}

function readOrWrite(cursor: Cursor, fields: Fields): boolean {
  fields.action = cursor.letter(READ_OR_WRITE);
  return fields.action >= 0 || cursor.fail('r or w');
}

function size(fields: Fields, bytes: number): boolean {
  fields.size = bytes;
  return bytes >= 1 && bytes <= LARGEST_ACCESS;
}

function endAfterAddress(cursor: Cursor, dialect: Dialect): boolean {
  return cursor.endOfLine() || cursor.fail(cursor.afterGap ? 'nothing after the address' : ADDRESS[dialect.radix]);
}

const NUMBER = /^(0x)?[\da-f]+$/i;
/** By action. */
const ACTION_WORDS = [/^(r|rd|read|l|ld|load)$/i, /^(w|wr|write|s|st|store)$/i];

/**
 * Dinero ignores the rest of a line. Unless the format is named, we do so only where it reads as prose: `0 1 a1663dc4`
 * may well mean core, write, address, and `0 a1663dc4 w` core, address, write.
 */
function remark(cursor: Cursor, fields: Fields, { named }: Dialect, format: TextFormat): boolean {
  if (!named) {
    const words = cursor
      .rest()
      .split(/[\s,;]+/)
      .filter(Boolean);
    const contradicts = (word: string): boolean =>
      ACTION_WORDS.some((pattern, action) => action !== fields.action && pattern.test(word));
    const isField = (word: string): boolean => NUMBER.test(word) || word.length === 1 || contradicts(word);
    // No tool writes an address as `Feb`, but a title may begin with a date.
    if (/\b[A-F][a-f]+\b/.test(cursor.passed())) return cursor.fail('an address in one letter case');
    const addressIsDigit = fields.high === 0 && fields.low >>> 4 === 0;
    if (words.every(isField) || (addressIsDigit && NUMBER.test(words[0]))) {
      return cursor.fail(`no further field (--format ${format} ignores the rest of a line)`);
    }
  }
  fields.remarks++;
  cursor.skipLine();
  return true;
}

const course: Grammar = {
  format: 'course',
  example: '1 r a1663dc4',
  hasCores: true,
  plain: () => ({ actions: READ_OR_WRITE }),
  resembles:
    /^-?\d+[\s,;]+([a-z]\b|(\S{1,3}|read|write)[\s,;]+(0x)?[\da-f]+$)|^(\S+[\s,;]+)?[rw][\s,;]+(0x)?[\da-f]+$/i,
  parse(cursor, fields, dialect) {
    fields.core = cursor.decimal();
    if (fields.core < 0 || !cursor.gap()) return cursor.fail('a core number');
    return readOrWrite(cursor, fields) && address(cursor, fields, dialect) && endAfterAddress(cursor, dialect);
  },
};

const LETTER_FIRST = /^[rw]([\s,;]|$)|^[a-z][\s,;]+(0x\s*)?[\da-f]+([\s,;]+[\da-f]+)?$/i;

const courseOneCore: Grammar = {
  format: 'course',
  example: 'r 0x5e7ddf60',
  plain: () => ({ actions: READ_OR_WRITE }),
  resembles: LETTER_FIRST,
  parse: (cursor, fields, dialect) =>
    readOrWrite(cursor, fields) && address(cursor, fields, dialect) && endAfterAddress(cursor, dialect),
};

const lackey: Grammar = {
  format: 'lackey',
  example: ' L 1fff000518,8',
  plain: () => ({ actions: LACKEY_LETTERS, sized: true }),
  hasInstructions: true,
  resembles: /^[ilsm]\s+\S+$|^[a-z]\s+[\da-f]+,|^[ls]\s+[\da-f]+\s/i,
  parse(cursor, fields, dialect) {
    const action = cursor.letter(LACKEY_LETTERS);
    if (action < 0) return cursor.fail("L, S, M or I (valgrind's --log-file keeps the program's own output apart)");
    fields.action = action;
    if (!address(cursor, fields, dialect)) return false;
    // Blanks alone will not do: some courses write `l 1fffff50 3`, with a count of instructions for the last field.
    while (cursor.take(BLANK));
    if (!cursor.gap()) return cursor.fail(`${ADDRESS[dialect.radix]}, then a comma and a size`);
    if (action === FETCH) {
      fields.codeHigh = fields.high;
      fields.codeLow = fields.low;
    }
    return (size(fields, cursor.decimal()) && cursor.endOfLine()) || cursor.fail(DECIMAL_SIZE);
  },
};

const din: Grammar = {
  format: 'din',
  example: '0 1a2b',
  plain: ({ dinLabels }) => ({ actions: letterTable(Object.fromEntries(dinLabels.entries())) }),
  resembles: /^\d[\s,;]+(\S+|(0x)?[\da-f]+[\s,;]+((0x)?[\da-f]+|\w))$/i,
  parse(cursor, fields, dialect) {
    const { dinLabels } = dialect;
    const label = cursor.decimal();
    if (label < 0 || !cursor.gap()) return cursor.fail('a numeric label');
    if (label >= dinLabels.length) {
      return cursor.fail(`a label below ${dinLabels.length} (--din-labels can give meaning to more)`);
    }
    fields.action = dinLabels[label];
    if (!address(cursor, fields, dialect)) return false;
    if (cursor.endOfLine()) return true;
    if (!cursor.afterGap) return cursor.fail(ADDRESS[dialect.radix]);
    return remark(cursor, fields, dialect, 'din');
  },
};

const xdin: Grammar = {
  format: 'xdin',
  example: 'r 1a2b 4',
  resembles: LETTER_FIRST,
  parse(cursor, fields, dialect) {
    const action = cursor.letter(XDIN_LETTERS);
    if (action < 0) return cursor.fail('r, w, i or m (copy-backs and invalidations are not simulated)');
    fields.action = action;
    if (!address(cursor, fields, dialect)) return false;
    if (!cursor.gap()) return cursor.fail(`${ADDRESS[dialect.radix]}, then a size`);
    const expected = dialect.radix === 16 ? HEX_SIZE : DECIMAL_SIZE;
    if (!cursor.number(dialect.radix) || cursor.high !== 0 || !size(fields, cursor.low)) return cursor.fail(expected);
    if (cursor.endOfLine()) return true;
    return cursor.afterGap ? remark(cursor, fields, dialect, 'xdin') : cursor.fail(expected);
  },
};

const pinatrace: Grammar = {
  format: 'pinatrace',
  example: '0x40001ee0: R 0xbfffe798',
  hasInstructions: true,
  resembles: /^0x|:\s+[rw]\s/i,
  parse(cursor, fields, dialect) {
    if (!cursor.number(dialect.radix) || !cursor.take(COLON))
      return cursor.fail("an instruction's address and a colon");
    fields.codeHigh = cursor.high;
    fields.codeLow = cursor.low;
    fields.size = 1;
    cursor.gap();
    if (!readOrWrite(cursor, fields) || !address(cursor, fields, dialect)) return false;
    if (cursor.endOfLine()) return true;
    if (!cursor.afterGap) return cursor.fail(ADDRESS[dialect.radix]);
    // The longer of Pin's two tools goes on with the size and the value.
    if (!size(fields, cursor.decimal())) return cursor.fail(DECIMAL_SIZE);
    if (cursor.endOfLine()) return true;
    if (!cursor.afterGap) return cursor.fail(DECIMAL_SIZE);
    fields.remarks++;
    cursor.skipLine();
    return true;
  },
};

/** Where two fit equally well, the earlier wins. */
export const GRAMMARS: readonly Grammar[] = [course, courseOneCore, lackey, din, xdin, pinatrace];
