import { UsageError } from '../../support/errors.js';
import { Cursor } from './cursor.js';
import { type Dialect, Fields, type Grammar } from './grammars.js';

/** So many different addresses without a letter are worth a note, however they are aligned. */
const ODD = 8;
/** And so many are no accident, unless they are round as hexadecimal numbers. */
const TELLING = 32;

/**
 * Addresses are hexadecimal, but a script that forgot to format them writes decimal ones, which read just as well and
 * give wrong counts. This weighs the opening lines of a trace's files.
 */
export class RadixEvidence {
  private isHex = false;
  /** As they are written. */
  private readonly addresses = new Set<string>();
  private file = '';
  private sawAll = true;

  add(lines: Iterable<string>, isWhole: boolean, name: string, grammar: Grammar, dialect: Dialect): void {
    const cursor = new Cursor();
    const fields = new Fields();
    this.sawAll &&= isWhole;
    for (const line of lines) {
      if (this.isHex) return;
      cursor.start(Buffer.from(`${line}\n`));
      if (!grammar.parse(cursor, fields, dialect)) continue;
      const digits = ((BigInt(fields.high >>> 0) << 32n) | BigInt(fields.low >>> 0)).toString(16);
      this.isHex = fields.prefixed || /[a-f]/.test(digits);
      // One digit means the same in both.
      if (digits.length === 1) continue;
      this.addresses.add(digits);
      this.file ||= name;
    }
  }

  /** Refuses a trace that is very likely decimal, and adds a note for one that may be. */
  judge(notes: string[]): void {
    const { addresses, file } = this;
    if (this.isHex || addresses.size === 0) return;
    // Programs access aligned data, so the right reading tends to have more zeros at the end, in binary.
    const alignment = (prefix: string): number =>
      [...addresses].reduce((sum, digits) => {
        const address = BigInt(prefix + digits);
        return sum + (address & -address).toString(2).length;
      }, 0) / addresses.size;
    const lead = alignment('0x') - alignment('');
    const [example] = addresses;
    const doubt = `address at the start has a letter or 0x, so they may be decimal (such as ${example})`;
    if (addresses.size >= TELLING && lead < 1) {
      throw new UsageError(`${file}: no ${doubt} rather than hexadecimal; say --radix 10 or --radix 16`);
    }
    if (addresses.size >= ODD || lead < 0 || !this.sawAll) {
      notes.push(`No ${doubt}: read them as hexadecimal; --radix 10 changes that.`);
    }
  }
}
