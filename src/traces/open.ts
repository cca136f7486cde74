import { UsageError, unknownName } from '../support/errors.js';
import { peek } from '../support/input.js';
import { show } from '../support/options.js';
import { type EventReader, READ, WRITE } from './events/batch.js';
import type { Site } from './events/program.js';
import { MergedReader, ORDERS, type Order } from './merge.js';
import { SIGNATURE } from './recorded/frames.js';
import type { RecordedReader } from './recorded/reader.js';
import type { TraceSource } from './source.js';
import { AddressSpace } from './text/address-space.js';
import { FETCH, IGNORE, TEXT_FORMATS } from './text/grammars.js';
import { Instructions } from './text/instructions.js';
import { RadixEvidence } from './text/radix.js';
import { type Skipped, type TextContext, TextReader } from './text/reader.js';

export const TRACE_FORMATS = [...TEXT_FORMATS, 'recorded'] as const;
export type TraceFormat = (typeof TRACE_FORMATS)[number];

const FORMAT_ALIASES = new Map([
  ['valgrind', 'lackey'],
  ['dinero', 'din'],
  ['extended-din', 'xdin'],
  ['pin', 'pinatrace'],
]);
const LABEL_ACTIONS = { read: READ, write: WRITE, fetch: FETCH, skip: IGNORE };
type DinLabel = keyof typeof LABEL_ACTIONS;
const DINERO_LABELS: readonly DinLabel[] = ['read', 'write', 'fetch'];

export interface TraceOptions {
  /** Detected from the first lines when left out. */
  readonly format?: TraceFormat;
  /** What the labels 0, 1, 2, ... of a din trace mean, as a list or with commas. Default: `read,write,fetch`. */
  readonly dinLabels?: string | readonly DinLabel[];
  /** How addresses without `0x` are written. Default: 16, but a trace that looks decimal is refused. */
  readonly radix?: 10 | 16;
  /** How one file for each core becomes one order. Default: `interleaved`. */
  readonly order?: Order;
}

/** A trace that is ready to be read. */
export interface OpenTrace {
  readonly reader: EventReader;
  readonly format: TraceFormat;
  /** `reader` again, if the format is `recorded`. */
  readonly recorded?: RecordedReader;
  /** Only where they apply. */
  readonly dinLabels?: readonly DinLabel[];
  readonly order?: Order;
  /** Both grow as the trace is read. */
  readonly skipped: Skipped;
  readonly notes: readonly string[];
  readonly space: Pick<AddressSpace, 'movedSegments'>;
  siteOf(id: number): Site | undefined;
}

/** `withRefs` tells the instructions of a text trace apart. */
export async function openTrace(
  sources: readonly TraceSource[],
  options: TraceOptions,
  withRefs: boolean,
): Promise<OpenTrace> {
  const named = formatNamed(options.format);
  const labels = dinLabelsOf(options.dinLabels);
  const radix = radixOf(options.radix);
  const order = sources.length > 1 ? oneOf('order', options.order ?? 'interleaved', ORDERS) : undefined;
  if (options.order !== undefined && !order) {
    throw new UsageError('order applies to one file for each core; a single file gives its own order, so leave it out');
  }
  const context: TextContext = {
    format: named === 'recorded' ? undefined : named,
    dialect: { dinLabels: labels.map((label) => LABEL_ACTIONS[label]), named: named !== undefined, radix: radix ?? 16 },
    evidence: radix === undefined ? new RadixEvidence() : undefined,
    space: new AddressSpace(),
    instructions: undefined,
    skipped: { titles: 0, comments: 0, banners: 0, fetches: 0, labels: 0, remarks: 0 },
    notes: [],
  };
  const instructions = withRefs ? new Instructions() : undefined;

  const readers: (TextReader | RecordedReader)[] = [];
  try {
    for (const source of sources) readers.push(await openOne(source, named, { ...context, instructions }));
    const format = commonFormat(readers);
    if (options.dinLabels !== undefined && format !== 'din') {
      throw new UsageError(`din labels apply to din traces, and ${readers[0].name} is in the ${format} format`);
    }
    if (radix !== undefined && format === 'recorded') {
      throw new UsageError(`the radix applies to text traces, and ${readers[0].name} is a recorded one; leave it out`);
    }
    context.evidence?.judge(context.notes);
    if (radix === 10) context.notes.push('Read the addresses without 0x as decimal.');
    const [first] = readers;
    const recorded = first instanceof TextReader ? undefined : first;
    return {
      reader: order ? new MergedReader(readers, order) : first,
      format,
      recorded,
      dinLabels: format === 'din' ? labels : undefined,
      order,
      skipped: context.skipped,
      notes: context.notes,
      space: context.space,
      siteOf: (id) => (recorded ?? instructions)?.siteOf(id),
    };
  } catch (error) {
    for (const reader of readers) await reader.close();
    throw error;
  }
}

async function openOne(
  source: TraceSource,
  named: TraceFormat | undefined,
  context: TextContext,
): Promise<TextReader | RecordedReader> {
  const { head, chunks } = await peek(source.read(), SIGNATURE.length);
  const start = head.subarray(0, SIGNATURE.length);
  const isRecorded = start.length > 0 && start.equals(SIGNATURE.subarray(0, start.length));
  if (named !== undefined && isRecorded !== (named === 'recorded')) {
    await chunks.return();
    throw new UsageError(
      `${source.name} is ${isRecorded ? 'a' : 'no'} recorded trace; leave the format out to have it detected`,
    );
  }
  if (!isRecorded) return TextReader.open(chunks, source.name, context);
  // The thread that reads a text trace ahead starts much sooner without this reader's schemas.
  return (await import('./recorded/reader.js')).RecordedReader.open(chunks, source.name);
}

function commonFormat(readers: readonly (TextReader | RecordedReader)[]): TraceFormat {
  const whole = readers.find((reader) => !(reader instanceof TextReader) || reader.grammar?.hasCores);
  if (whole && readers.length > 1) {
    throw new UsageError(`${whole.name} names its own cores, so it cannot be one core's file; replay it alone`);
  }
  if (!(readers[0] instanceof TextReader)) return 'recorded';
  const [first, ...others] = (readers as TextReader[]).filter(({ grammar }) => grammar);
  const format = first?.grammar?.format ?? 'course';
  const odd = others.find(({ grammar }) => grammar?.format !== format);
  if (odd)
    throw new UsageError(`${first.name} is in the ${format} format and ${odd.name} in ${odd.grammar?.format}; use one`);
  return format;
}

function oneOf<Word extends string>(what: string, given: unknown, words: readonly Word[]): Word {
  const word = words.find((candidate) => candidate === String(given).trim().toLowerCase());
  if (word === undefined) throw unknownName(what, given, words);
  return word;
}

function formatNamed(name: unknown): TraceFormat | undefined {
  if (name === undefined) return undefined;
  return oneOf('trace format', FORMAT_ALIASES.get(String(name).toLowerCase()) ?? name, TRACE_FORMATS);
}

function radixOf(given: unknown): TraceOptions['radix'] {
  if (given === undefined || given === 10 || given === 16) return given;
  throw new UsageError(`radix: expected 10 for decimal addresses or 16 for hexadecimal ones; got ${show(given)}`);
}

function dinLabelsOf(given: TraceOptions['dinLabels'] = DINERO_LABELS): DinLabel[] {
  return String(given)
    .split(',')
    .map((label) => oneOf('din label meaning', label, Object.keys(LABEL_ACTIONS) as DinLabel[]));
}
