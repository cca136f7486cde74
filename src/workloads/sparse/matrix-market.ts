/** Reads the Matrix Market exchange format of Boisvert, Pozo and Remington: real matrices, sparse or dense. */
import { UsageError } from '../../support/errors.js';
import { type Input, inputName } from '../../support/input.js';
import { lineError, quote, readLines, unpaste } from '../../support/text.js';
import { type Entries, MOST_ROWS } from './entries.js';

/** Sixteen bytes each while the file is read. */
const MOST_ENTRIES = 2 ** 28;
const BANNER = '%%MatrixMarket matrix coordinate real general';
/** Fortran writes a D for the exponent. */
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i;
/** A fence, or anything but printable ASCII and tabs. */
const PASTED = /[^\t -_a-}]/;

/** Beyond the specification: SciPy writes `unsigned-integer`, and Julia has called real symmetric matrices `hermitian`. */
const BANNER_WORDS = [
  ['object', 'matrix'],
  ['format', 'coordinate', 'array'],
  ['field', 'real', 'double', 'integer', 'unsigned-integer', 'pattern'],
  ['symmetry', 'general', 'symmetric', 'skew-symmetric', 'hermitian'],
];

export async function readMatrixMarket(input: Input): Promise<Entries> {
  const parser = new Parser(inputName(input));
  for await (const lines of readLines(input)) for (const line of lines) parser.read(line);
  return parser.finish();
}

class Parser {
  private lineNumber = 0;
  private banner: { isDense: boolean; hasValues: boolean; mirror: number } | undefined;
  private size: { rows: number; columns: number; entries: number } | undefined;
  private count = 0;
  /** A row and a column for each value. */
  private places = new Int32Array(2048);
  private values = new Float64Array(1024);
  /** Which side of the diagonal a symmetric file's entries lie on: 1 below, -1 above, 0 not known yet. */
  private side = 0;
  /** The next place of a dense file, which goes column by column. */
  private row = 0;
  private column = 0;

  constructor(private readonly name: string) {}

  read(line: string): void {
    this.lineNumber++;
    const text = (PASTED.test(line) ? unpaste(line) : line).trim();
    if (text === '') return;
    if (this.banner === undefined) this.readBanner(text);
    else if (text.startsWith('%')) this.refuseSecondBanner(text);
    else if (this.size === undefined) this.readSize(text);
    else this.readEntry(text, this.size);
  }

  finish(): Entries {
    const { name, banner, size, count, places, values } = this;
    if (banner === undefined) throw new UsageError(`${name} is empty`);
    if (size === undefined) throw new UsageError(`${name} ends before the line that gives the size of its matrix`);
    if (count < size.entries) {
      throw new UsageError(`${name} ends after ${count} of its ${size.entries} entries; is it cut off?`);
    }
    return {
      rows: size.rows,
      columns: size.columns,
      forEach(visit) {
        for (let entry = 0; entry < count; entry++) {
          if (banner.isDense && values[entry] === 0) continue;
          const row = places[2 * entry];
          const column = places[2 * entry + 1];
          visit(row, column, values[entry]);
          if (banner.mirror !== 0 && row !== column) visit(column, row, banner.mirror * values[entry]);
        }
      },
    };
  }

  private readBanner(text: string): void {
    const [mark, ...words] = text.toLowerCase().split(/\s+/);
    if (!/^%%?matrixmarket$/.test(mark) || words.length !== BANNER_WORDS.length) {
      throw this.error(`a Matrix Market file starts like "${BANNER}", not ${quote(text)}`);
    }
    for (const [index, [what, ...known]] of BANNER_WORDS.entries()) {
      if (known.includes(words[index])) continue;
      throw this.error(`the ${what} ${quote(words[index])} is not supported; it must be ${known.join(' or ')}`);
    }
    const [, format, field, symmetry] = words;
    if (format === 'array' && field === 'pattern') throw this.error('a pattern needs the coordinate format');
    const mirror = symmetry === 'general' ? 0 : symmetry === 'skew-symmetric' ? -1 : 1;
    this.banner = { isDense: format === 'array', hasValues: field !== 'pattern', mirror };
    this.row = mirror < 0 ? 1 : 0;
  }

  private refuseSecondBanner(text: string): void {
    if (this.size && /^%%matrixmarket\s/i.test(text))
      throw this.error('a second matrix starts here; keep one to a file');
  }

  private readSize(text: string): void {
    const { isDense, mirror } = this.banner as NonNullable<Parser['banner']>;
    const fields = this.fields(text, isDense ? ['rows', 'columns'] : ['rows', 'columns', 'entries']);
    const rows = this.whole(fields[0], 'the number of rows', 1, MOST_ROWS);
    const columns = this.whole(fields[1], 'the number of columns', 1, MOST_ROWS);
    if (mirror !== 0 && rows !== columns) throw this.error(`a symmetric matrix is square, not ${rows} × ${columns}`);
    const cells = mirror === 0 ? rows * columns : (rows * (rows + mirror)) / 2;
    const entries = this.whole(isDense ? String(cells) : fields[2], 'the number of entries', 0, MOST_ENTRIES);
    this.size = { rows, columns, entries };
  }

  private readEntry(text: string, { rows, columns, entries }: NonNullable<Parser['size']>): void {
    const { isDense, hasValues, mirror } = this.banner as NonNullable<Parser['banner']>;
    if (this.count === entries) throw this.error(`the file goes on after the ${entries} entries that it declares`);
    if (isDense) {
      this.add(this.row, this.column, this.real(this.fields(text, ['value'])[0]));
      if (++this.row < rows) return;
      this.column++;
      this.row = mirror === 0 ? 0 : mirror > 0 ? this.column : this.column + 1;
      return;
    }
    const fields = this.fields(text, hasValues ? ['row', 'column', 'value'] : ['row', 'column']);
    const row = this.whole(fields[0], 'the row', 1, rows) - 1;
    const column = this.whole(fields[1], 'the column', 1, columns) - 1;
    const value = hasValues ? this.real(fields[2]) : 1;
    if (mirror < 0 && row === column && value !== 0) {
      throw this.error('a skew-symmetric matrix has only zeros on its diagonal');
    }
    if (mirror !== 0) this.checkSide(Math.sign(row - column));
    this.add(row, column, value);
  }

  /** With both triangles listed, mirroring would count every entry twice. */
  private checkSide(side: number): void {
    if (side * this.side < 0) {
      throw this.error('a symmetric file lists one triangle, and this entry lies in the other; is it "general"?');
    }
    this.side ||= side;
  }

  private add(row: number, column: number, value: number): void {
    if (this.count === this.values.length) {
      const { places, values } = this;
      this.places = new Int32Array(2 * places.length);
      this.values = new Float64Array(2 * values.length);
      this.places.set(places);
      this.values.set(values);
    }
    this.places[2 * this.count] = row;
    this.places[2 * this.count + 1] = column;
    this.values[this.count++] = value;
  }

  private fields(text: string, names: readonly string[]): string[] {
    const fields = text.split(/\s+/);
    if (fields.length !== names.length) throw this.error(`expected "${names.join(' ')}"; got ${quote(text)}`);
    return fields;
  }

  private whole(text: string, what: string, least: number, most: number): number {
    const value = /^\+?\d+$/.test(text) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw this.error(`${what} must be a whole number from ${least} to ${most}, not ${quote(text)}`);
  }

  private real(text: string): number {
    const value = NUMBER.test(text) ? Number(text.replace(/d/i, 'e')) : Number.NaN;
    if (Number.isFinite(value)) return value;
    throw this.error(`the value must be a finite number such as -1.5e3, not ${quote(text)}`);
  }

  private error(cause: string): UsageError {
    return lineError(this.name, this.lineNumber, cause);
  }
}
