import type { UsageError } from '../../support/errors.js';
import { type Chunks, peek } from '../../support/input.js';
import { lineError, quote, wholeLines } from '../../support/text.js';
import { BARRIER, EventBatch, type EventReader, LOCK, READ, UNLOCK, WRITE } from '../events/batch.js';
import { type AddressSpace, KEPT_SEGMENTS, SEGMENT_BYTES } from './address-space.js';
import { Cursor } from './cursor.js';
import { asideOf, dataLinesOf, detectGrammar, isBrokenAccess, LOCK_LINE, tidy } from './detect.js';
import { type Dialect, FETCH, Fields, GRAMMARS, type Grammar, MODIFY, type TextFormat } from './grammars.js';
import type { Instructions } from './instructions.js';
import { PlainLines } from './plain-lines.js';
import type { RadixEvidence } from './radix.js';

const DETECTION_BYTES = 64 * 1024;
const MOST_TITLE_LINES = 100;
const BARE_PROMPT = /^(\S*[$>%]|.*[@:].*[$>%#])$/;

/** What a trace held besides the accesses that were replayed. */
export interface Skipped {
  /** Lines above the data, and a shell prompt below it. */
  titles: number;
  comments: number;
  /** valgrind's own messages. */
  banners: number;
  /** Instruction fetches: the machine has data caches only. */
  fetches: number;
  /** din lines whose label was given the meaning `skip`. */
  labels: number;
  /** Lines that were read, but for the text after their fields. */
  remarks: number;
}

/** What all the files of one trace share. */
export interface TextContext {
  readonly format: TextFormat | undefined;
  readonly dialect: Dialect;
  /** Left out when the user gave the radix. */
  readonly evidence: RadixEvidence | undefined;
  readonly space: AddressSpace;
  /** Left out when nobody asks for refs, which cost a look-up for each access. */
  readonly instructions: Instructions | undefined;
  readonly skipped: Skipped;
  readonly notes: string[];
}

/** Streams one text file as events. */
export class TextReader implements EventReader {
  readonly batch = new EventBatch();
  cores = 1;
  private coreLimit = 2 ** 30;
  private beyondLimit = '';
  private readonly cursor = new Cursor();
  private readonly spare = new Cursor();
  private readonly fields = new Fields();
  private readonly plain: PlainLines | undefined;
  /** Counts go past 2^31, so they are doubles from the start. */
  private lines = -0;
  private dataLines = -0;
  private titles = 0;
  private firstTitle: UsageError | undefined;
  private prompt: { readonly error: UsageError; readonly dataLines: number } | undefined;

  static async open(bytes: Chunks, name: string, context: TextContext): Promise<TextReader> {
    const { head, chunks } = await peek(wholeLines(bytes, name), DETECTION_BYTES);
    const sample = head.subarray(0, head.indexOf(10, DETECTION_BYTES) + 1 || head.length);
    const { dialect, format, evidence } = context;
    const grammar = detectGrammar(sample, dialect, format);
    if (grammar) evidence?.add(dataLinesOf(sample), head.length < DETECTION_BYTES, name, grammar, dialect);
    return new TextReader(chunks, name, grammar, context);
  }

  private constructor(
    private readonly chunks: Chunks,
    readonly name: string,
    /** Undefined if the start of the file holds nothing like an access. */
    readonly grammar: Grammar | undefined,
    private readonly context: TextContext,
  ) {
    const { dialect, instructions } = context;
    const needsCode = grammar?.hasInstructions && instructions !== undefined;
    const layout = dialect.radix === 16 && !needsCode ? grammar?.plain?.(dialect) : undefined;
    this.plain = layout && PlainLines.open(layout, Boolean(grammar?.hasCores));
  }

  /** Makes a line that names a core from `limit` up an error, which ends with `wayOut`. */
  limitCores(limit: number, wayOut: string): void {
    this.coreLimit = limit;
    this.beyondLimit = wayOut;
  }

  async next(): Promise<boolean> {
    const { batch, cursor, fields } = this;
    batch.length = 0;
    while (batch.length === 0) {
      if (cursor.at === cursor.bytes.length) {
        const chunk = await this.chunks.next();
        if (chunk.done && this.firstTitle && this.dataLines === 0) throw this.firstTitle;
        if (chunk.done) return false;
        cursor.start(chunk.value);
      }
      this.parseLines();
      this.context.skipped.remarks += fields.remarks;
      fields.remarks = 0;
      if (this.prompt && this.dataLines > this.prompt.dataLines) throw this.prompt.error;
    }
    return true;
  }

  async close(): Promise<void> {
    await this.chunks.return();
  }

  private parseLines(): void {
    const { batch, cursor, fields, grammar, plain } = this;
    const { dialect, skipped } = this.context;
    const end = cursor.bytes.length;
    while (cursor.at < end && batch.hasRoom) {
      if (plain !== undefined) {
        const count = plain.read(cursor, batch, this.cores);
        this.lines += count;
        this.dataLines += count;
        skipped.fetches += plain.fetches;
        if (cursor.at === end || !batch.hasRoom) return;
      }
      const start = cursor.at;
      this.lines++;
      cursor.gap();
      if ((grammar === undefined || !grammar.parse(cursor, fields, dialect)) && !this.secondLook(start)) continue;
      this.dataLines++;
      const { action } = fields;
      if (fields.core >= this.cores) this.newCore(fields.core);
      if (action <= WRITE) this.access(action);
      else if (action === MODIFY) {
        this.access(READ);
        this.access(WRITE);
      } else if (action === FETCH) skipped.fetches++;
      else skipped.labels++;
    }
  }

  private access(kind: number): void {
    const { batch, fields } = this;
    const { instructions, space } = this.context;
    const { core, size } = fields;
    const high = fields.high >>> 0;
    const low = fields.low >>> 0;
    const ref = instructions === undefined ? kind : 2 * instructions.siteAt(fields.codeHigh, fields.codeLow) + kind;
    if (high < KEPT_SEGMENTS - 1) {
      batch.push(kind, core, high * SEGMENT_BYTES + low, size, ref);
      return;
    }
    // Neighbouring segments need not stay neighbours.
    const inSegment = Math.min(size, SEGMENT_BYTES - low);
    batch.push(kind, core, space.fold(high, low), inSegment, ref);
    if (inSegment < size) batch.push(kind, core, space.fold((high + 1) >>> 0, 0), size - inSegment, ref);
  }

  private newCore(core: number): void {
    if (core >= this.coreLimit) throw lineError(this.name, this.lines, `there is no core ${core}: ${this.beyondLimit}`);
    this.cores = core + 1;
  }

  /** For a line that did not parse as it stands. True if it does once it is tidied. */
  private secondLook(start: number): boolean {
    const { cursor, spare, fields, grammar } = this;
    cursor.at = start;
    cursor.skipLine();
    if (cursor.at === start + 1) return false;
    const text = tidy(cursor.bytes.toString('utf8', start, cursor.at));
    spare.start(Buffer.from(`${text}\n`));
    if (grammar?.parse(spare, fields, this.context.dialect)) return true;
    this.otherLine(text);
    return false;
  }

  private otherLine(text: string): void {
    const { grammar } = this;
    const { skipped, notes } = this.context;
    const aside = asideOf(text);
    if (aside === 'comment') skipped.comments++;
    if (aside === 'banner') skipped.banners++;
    if (aside === 'barrier') this.batch.push(BARRIER, 0, 0, 0, 0);
    if (aside === 'lock') this.lockLine(text);
    if (aside) return;

    const error = lineError(this.name, this.lines, this.faultOf(text));
    if (grammar && isBrokenAccess(text, grammar)) throw error;
    if (this.dataLines === 0) {
      this.firstTitle ??= error;
      if (++this.titles > MOST_TITLE_LINES) throw this.firstTitle;
    } else {
      if (this.prompt || !BARE_PROMPT.test(text)) throw this.prompt?.error ?? error;
      this.prompt = { error, dataLines: this.dataLines };
    }
    if (skipped.titles++ < 3) notes.push(`Skipped ${this.name}:${this.lines} as a title or prompt: ${quote(text)}.`);
  }

  private lockLine(text: string): void {
    const [, core, release, id] = LOCK_LINE.exec(text) ?? [];
    const example = this.grammar?.hasCores ? '1 lock 3' : 'lock 3';
    if ((core !== undefined) !== Boolean(this.grammar?.hasCores)) {
      throw lineError(this.name, this.lines, `in this trace a lock line looks like "${example}", not ${quote(text)}`);
    }
    const thread = Number(core ?? 0);
    if (thread >= this.cores) this.newCore(thread);
    this.batch.push(release ? UNLOCK : LOCK, thread, Number.parseInt(id, 16), 0, 0);
  }

  private faultOf(text: string): string {
    const { grammar } = this;
    if (!grammar) {
      const examples = GRAMMARS.map(({ example }) => quote(example)).join(', ');
      return `${quote(text)} is in no known trace format; lines look like ${examples}`;
    }
    return `expected ${this.spare.expected} in ${quote(text)}; ${grammar.format} lines look like ${quote(grammar.example)}`;
  }
}
