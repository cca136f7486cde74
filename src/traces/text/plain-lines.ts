import { type EventBatch, WRITE } from '../batch.js';
import { type Cursor, HEX_VALUE } from './cursor.js';
import { FETCH, LARGEST_ACCESS, type PlainLayout } from './grammars.js';

const LF = 10;
const BLANK = 32;
const COMMA = 44;
const ZERO = 48;
const LOWER_X = 120;
/** 48 bits: such an address needs no folding, whatever its size. */
const MOST_DIGITS = 12;

/**
 * Reads lines as tools write them, in one loop that keeps its state in registers. It stops before the first line that
 * differs in any way, and leaves that to the grammar, which alone says what a format allows and why a line is refused.
 */
export class PlainLines {
  /** Of the last call. They are among the lines that it counts. */
  fetches = 0;

  constructor(
    private readonly layout: PlainLayout,
    private readonly hasCores: boolean,
  ) {}

  /** Returns the number of lines read. A line that names a core from `cores` up is left too. */
  read(cursor: Cursor, batch: EventBatch, cores: number): number {
    const { bytes } = cursor;
    const { hasCores } = this;
    const { actions } = this.layout;
    const sized = this.layout.sized === true;
    const end = bytes.length;
    const first = batch.length;
    let start = cursor.at;
    let fetches = 0;
    while (start < end && batch.hasRoom) {
      let at = start;
      let byte = bytes[at];
      if (byte === BLANK) byte = bytes[++at];
      let core = 0;
      if (hasCores) {
        const from = at;
        for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at]) core = (core * 10 + byte - ZERO) | 0;
        if (byte !== BLANK || at === from || at - from > 9 || core >= cores) break;
        byte = bytes[++at];
      }
      const action = actions[byte];
      if (action < 0 || bytes[++at] !== BLANK) break;
      do byte = bytes[++at];
      while (byte === BLANK);
      if (byte === ZERO && bytes[at + 1] === LOWER_X) {
        at += 2;
        byte = bytes[at];
      }

      const from = at;
      let low = 0;
      let high = 0;
      for (let digit = HEX_VALUE[byte]; digit >= 0; digit = HEX_VALUE[byte]) {
        high = (high << 4) | (low >>> 28);
        low = (low << 4) | digit;
        byte = bytes[++at];
      }
      if (at === from || at - from > MOST_DIGITS) break;

      let size = 1;
      if (sized) {
        if (byte !== COMMA) break;
        const comma = at;
        size = 0;
        for (byte = bytes[++at]; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at]) size = (size * 10 + byte - ZERO) | 0;
        if (at - comma > 9 || size < 1 || size > LARGEST_ACCESS) break;
      }
      if (byte !== LF) break;
      if (action <= WRITE) batch.push(action, core, high * 2 ** 32 + (low >>> 0), size, action);
      else if (action === FETCH) fetches++;
      else break;
      start = at + 1;
    }
    cursor.at = start;
    this.fetches = fetches;
    return batch.length - first + fetches;
  }
}
