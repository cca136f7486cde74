import { C_ELEMENTS, DONE, field, type Hope, isArrayKind, type Kind, TAGS, WORK } from '../form/frame.js';
import { type Nest, Refusal } from '../form/step.js';
import { Lessons } from './lessons.js';
import { PREAMBLE } from './preamble.js';
import { Steps } from './steps.js';
import { Survey } from './survey.js';
import { ANY, between, INT32, isScalar, literal, realText, SAFE, type Value, type View } from './values.js';
import { type Code, Writer } from './writer.js';

/** Shapes only widen, a few times each, so this is far beyond what a nest needs. */
const MOST_PASSES = 60;

function inputValue(writer: Writer, input: number, kind: Kind): Value {
  const value = `frame[${field(input, 'value')}]`;
  if (kind === 'undefined') return literal(undefined);
  if (kind === 'number') return writer.real([], value, ANY);
  if (kind === 'integer') return writer.integer([], { whole: value, range: INT32 });
  if (kind === 'boolean') return writer.integer([], { type: kind, whole: value, range: between(0, 1) });
  if (!isArrayKind(kind)) return { type: 'function', name: kind };
  const length = `frame[${field(input, 'length')}]`;
  const isShort = writer.hopes.includes('arrays are short');
  if (isShort) writer.hope('arrays are short', `${length} <= ${realText(INT32.hi)}`);
  const range = between(0, isShort ? INT32.hi : SAFE.hi);
  return { type: 'view', kind, input, pointer: `a${input}`, length: writer.integer([], { whole: length, range }) };
}

function textOf(code: Code): string {
  return (code as unknown[]).flat(Infinity).join('\n');
}

function pass(
  { inputs, body }: Nest,
  kinds: readonly Kind[],
  hopes: readonly Hope[],
  survey: Survey,
  lessons: Lessons,
): string {
  const writer = new Writer(hopes);
  const values = kinds.map((kind, input) => inputValue(writer, input, kind));
  const steps = new Steps(writer, survey, lessons, new Map(inputs.map(({ variable }, i) => [variable, values[i]])));
  steps.run(body);
  for (const [i, { variable, isWritten, path, at }] of inputs.entries()) {
    const value = isWritten ? steps.variables?.get(variable) : undefined;
    if (!value) continue;
    if (!isScalar(value)) throw new Refusal(`${path[0]} does not always end as a number, or always as a boolean`, at);
    writer.code.push(
      `frame[${field(i, 'value')}] = ${value.real};`,
      `frame[${field(i, 'tag')}] = ${value.isUndefined ?? 0} ? ${TAGS.undefined} : ${TAGS[value.type]};`,
    );
  }

  const views = values.filter((value) => value.type === 'view');
  const areApart = hopes.includes('arrays are apart');
  const extent = ({ pointer, input }: View): string =>
    `${pointer}, (int64_t)frame[${field(input, 'length')}] * sizeof *${pointer}`;
  const overlaps = [...steps.elements.written].flatMap((written) =>
    views.filter((view) => view !== written).map((view) => `overlap(${extent(written)}, ${extent(view)})`),
  );
  if (areApart && overlaps.length > 0) writer.hope('arrays are apart', `!(${overlaps.join(' | ')})`);
  const parameters = views.map(
    ({ kind, pointer }) => `, ${C_ELEMENTS[kind]} *${areApart ? 'restrict ' : ''}${pointer}`,
  );
  return textOf([
    PREAMBLE,
    `int loop(double *restrict frame, const volatile int32_t *stop${parameters.join('')}) {`,
    'uint64_t work = 0;',
    writer.declarations,
    writer.code,
    `frame[${WORK}] = work;`,
    `return ${DONE};`,
    '}\n',
  ]);
}

/** The C of a nest, for inputs of these kinds. Throws a `Refusal`. */
export function generate(nest: Nest, kinds: readonly Kind[], hopes: readonly Hope[]): string {
  const survey = new Survey(nest.body, hopes.includes('arrays are apart'));
  const lessons = new Lessons();
  for (let passes = 0; passes < MOST_PASSES; passes++) {
    lessons.isSettled = true;
    const text = pass(nest, kinds, hopes, survey, lessons);
    if (lessons.isSettled) return text;
  }
  throw new Refusal('the types of its variables could not be worked out');
}
