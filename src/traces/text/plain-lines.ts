import { type EventBatch, WRITE } from '../events/batch.js';
import { type Cursor, HEX_VALUE } from './cursor.js';
import { FETCH, LARGEST_ACCESS, type PlainLayout } from './grammars.js';

const LF = 10;
const BLANK = 32;
const COMMA = 44;
const ZERO = 48;
const NINE = 57;
/** `0x`, as a little-endian pair of bytes. */
const ZERO_X = 0x7830;
/** 48 bits: such an address needs no folding, whatever its size. */
const MOST_DIGITS = 12;

const ONE_DIGIT = 0x100;
const NO_DIGIT = 0x200;
let pairTable: Uint16Array | undefined;

/** For each little-endian pair of bytes: the value of its two digits, ONE_DIGIT plus that of its first, or NO_DIGIT. */
function digitPairs(): Uint16Array {
  const table = new Uint16Array(1 << 16);
  for (let pair = 0; pair < table.length; pair++) {
    const first = HEX_VALUE[pair & 255];
    const second = HEX_VALUE[pair >> 8];
    table[pair] = first < 0 ? NO_DIGIT : second < 0 ? ONE_DIGIT + first : 16 * first + second;
  }
  return table;
}

/**
 * Reads lines as tools write them, in one loop that keeps its state in registers. It stops before the first line that
 * differs in any way, and leaves that to the grammar, which alone says what a format allows and why a line is refused.
 */
export class PlainLines {
  /** Of the last call. They are among the lines that it counts. */
  fetches = 0;
  private bytes: Buffer | undefined;
  private view: DataView = new DataView(new ArrayBuffer(0));
  private lastLine = 0;
  private readonly pairs: Uint16Array;

  constructor(
    private readonly layout: PlainLayout,
    private readonly hasCores: boolean,
  ) {
    pairTable ??= digitPairs();
    this.pairs = pairTable;
  }

  /** Returns the number of lines read. A line that names a core from `cores` up is left too. */
  read(cursor: Cursor, batch: EventBatch, cores: number): number {
    const { bytes } = cursor;
    if (bytes !== this.bytes) this.open(bytes);
    const before = batch.length;
    this.fetches = 0;
    cursor.at = this.scan(cursor.at, batch, cores);
    return batch.length - before + this.fetches;
  }

  /**
   * Returns where it stopped. Nothing else follows the loop: V8 compiles it during the first call, and would fall back
   * to the interpreter after every call for code that had not run by then.
   */
  private scan(firstLine: number, batch: EventBatch, cores: number): number {
    const { hasCores, view, pairs } = this;
    const { actions } = this.layout;
    const sized = this.layout.sized === true;
    const { kinds, cores: coreColumn, addresses, sizes, refs, room } = batch;
    // Reading two bytes at a time must not pass the end, so the last line is left.
    const end = this.lastLine;
    let { length } = batch;
    let start = firstLine;
    while (start < end && length < room) {
      let at = start;
      let byte = view.getUint8(at);
      if (byte === BLANK) byte = view.getUint8(++at);
      let core = 0;
      if (hasCores) {
        const from = at;
        for (; byte >= ZERO && byte <= NINE; byte = view.getUint8(++at)) core = (core * 10 + byte - ZERO) | 0;
        if (byte !== BLANK || at === from || at - from > 9 || core >= cores) break;
        byte = view.getUint8(++at);
      }
      const action = actions[byte];
      if (action < 0 || view.getUint8(++at) !== BLANK) break;
      do at++;
      while (view.getUint8(at) === BLANK);
      let pair = view.getUint16(at, true);
      if (pair === ZERO_X) {
        at += 2;
        pair = view.getUint16(at, true);
      }

      const from = at;
      let low = 0;
      let high = 0;
      let value = pairs[pair];
      while (value < ONE_DIGIT) {
        high = (high << 8) | (low >>> 24);
        low = (low << 8) | value;
        at += 2;
        pair = view.getUint16(at, true);
        value = pairs[pair];
      }
      byte = pair & 255;
      if (value < NO_DIGIT) {
        high = (high << 4) | (low >>> 28);
        low = (low << 4) | (value & 15);
        at++;
        byte = pair >> 8;
      }
      if (at === from || at - from > MOST_DIGITS) break;

      let size = 1;
      if (sized) {
        if (byte !== COMMA) break;
        const comma = at;
        size = 0;
        for (byte = view.getUint8(++at); byte >= ZERO && byte <= NINE; byte = view.getUint8(++at)) {
          size = (size * 10 + byte - ZERO) | 0;
        }
        if (at - comma > 9 || size < 1 || size > LARGEST_ACCESS) break;
      }
      if (byte !== LF) break;
      if (action <= WRITE) {
        kinds[length] = action;
        coreColumn[length] = core;
        addresses[length] = high * 0x100000000 + (low >>> 0);
        sizes[length] = size;
        refs[length++] = action;
        batch.length = length;
      } else if (action === FETCH) this.fetches++;
      else break;
      start = at + 1;
    }
    return start;
  }

  private open(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.lastLine = bytes.subarray(0, -1).lastIndexOf(LF) + 1;
  }
}
