const LF = 10;
const HASH = 35;
const LOWER_CASE_BIT = 32;
const LOWER_X = 120;
const ZERO = 48;

/** Of the numbers that have no `0x`. */
export type Radix = 10 | 16;

const HEX_VALUE = Int8Array.from({ length: 256 }, (_, byte) => {
  const value = Number.parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(value) ? -1 : value;
});
/** Spreadsheets part fields with commas or semicolons. */
const IS_GAP = Uint8Array.from({ length: 256 }, (_, byte) => Number(' \t,;'.includes(String.fromCharCode(byte))));

/** A table for `Cursor.letter`, in both cases. A look-up spares the branch, which a random mix of r and w defeats. */
export function letterTable(meanings: Readonly<Record<string, number>>): Int8Array {
  return Int8Array.from({ length: 256 }, (_, byte) => meanings[String.fromCharCode(byte).toLowerCase()] ?? -1);
}

/** Reads the fields of a line straight from bytes. The buffer ends with LF, at which every loop here stops. */
export class Cursor {
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  /** The halves of the last `number`, as signed 32-bit words. */
  high = 0;
  low = 0;
  /** Whether that number began with `0x`. */
  prefixed = false;
  /** What the line lacked, after a failure. */
  expected = '';

  start(bytes: Buffer): void {
    this.bytes = bytes;
    this.at = 0;
  }

  fail(expected: string): false {
    this.expected = expected;
    return false;
  }

  /** Passes the space between two fields; false if there is none. */
  gap(): boolean {
    const { bytes } = this;
    const from = this.at;
    let at = from;
    while (IS_GAP[bytes[at]] === 1) at++;
    this.at = at;
    return at > from;
  }

  /** Passes this byte, if it comes next. */
  take(byte: number): boolean {
    if (this.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  /** Passes a letter and the gap after it, and gives the letter's entry in `meanings`; -1 if it has none. */
  letter(meanings: Int8Array): number {
    const meaning = meanings[this.bytes[this.at]];
    if (meaning < 0) return -1;
    this.at++;
    return this.gap() || this.bytes[this.at] === LF ? meaning : -1;
  }

  /** A number of up to nine digits; -1 if there is none. */
  decimal(): number {
    const { bytes } = this;
    const from = this.at;
    let at = from;
    let value = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) {
      value = (value * 10 + digit) | 0;
    }
    this.at = at;
    return at === from || at - from > 9 ? -1 : value;
  }

  /** Reads up to 64 bits into `high` and `low`. With `0x`, which padding may follow, they are hexadecimal in any radix. */
  number(radix: Radix): boolean {
    const { bytes } = this;
    this.prefixed = bytes[this.at] === ZERO && (bytes[this.at + 1] | LOWER_CASE_BIT) === LOWER_X;
    if (!this.prefixed) return radix === 16 ? this.hexDigits() : this.decimalDigits();
    this.at += 2;
    this.gap();
    return this.hexDigits();
  }

  private hexDigits(): boolean {
    const { bytes, at: from } = this;
    let at = from;
    let low = 0;
    for (let digit = HEX_VALUE[bytes[at]]; digit >= 0; digit = HEX_VALUE[bytes[++at]]) low = (low << 4) | digit;
    let high = 0;
    for (let upper = from; upper < at - 8; upper++) {
      if (high >>> 28 !== 0) return false;
      high = (high << 4) | HEX_VALUE[bytes[upper]];
    }
    this.at = at;
    this.high = high;
    this.low = low;
    return at > from;
  }

  private decimalDigits(): boolean {
    const { bytes, at: from } = this;
    let at = from;
    let low = 0;
    let high = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) {
      const sum = low * 10 + digit;
      low = sum >>> 0;
      high = high * 10 + (sum - low) / 2 ** 32;
      if (high >= 2 ** 32) return false;
    }
    this.at = at;
    this.high = high | 0;
    this.low = low | 0;
    return at > from;
  }

  /** Passes the end of the line, and a `#` comment before it; false, at the next field, if there is one. */
  endOfLine(): boolean {
    if (this.take(LF)) return true;
    if (!this.gap()) return false;
    if (this.bytes[this.at] !== HASH) return this.take(LF);
    this.skipLine();
    return true;
  }

  /** Whether a gap was just passed, so that a field, rather than the tail of a broken one, comes next. */
  get afterGap(): boolean {
    return IS_GAP[this.bytes[this.at - 1]] === 1;
  }

  /** The text of the line up to here. */
  passed(): string {
    return this.bytes.toString('latin1', this.bytes.lastIndexOf(LF, this.at - 1) + 1, this.at);
  }

  /** The text from here to the end of the line, which it does not pass. */
  rest(): string {
    return this.bytes.toString('latin1', this.at, this.bytes.indexOf(LF, this.at));
  }

  skipLine(): void {
    this.at = this.bytes.indexOf(LF, this.at) + 1;
  }
}
