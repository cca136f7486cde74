import { type ArrayKind, FIELD_COUNT, field, TAGS } from '../form/frame.js';
import { Refusal } from '../form/step.js';
import { toInt32 } from './bits.js';
import type { Lessons } from './lessons.js';
import { ANY, between, INT32, isInteger, isSure, type Range, type Scalar, UINT32, type View } from './values.js';
import type { Writer } from './writer.js';

const INTEGER_RANGES: Partial<Record<ArrayKind, Range>> = {
  Int8Array: between(-128, 127),
  Uint8Array: between(0, 255),
  Uint8ClampedArray: between(0, 255),
  Int16Array: between(-32768, 32767),
  Uint16Array: between(0, 65535),
  Int32Array: INT32,
  Uint32Array: UINT32,
};

/** Loads and stores, with the language's meaning for any index: outside the view a load is undefined, a store nothing. */
export class Elements {
  readonly written = new Set<View>();

  constructor(
    private readonly writer: Writer,
    private readonly lessons: Lessons,
  ) {}

  load(view: View, index: Scalar, at: number): Scalar {
    const { writer } = this;
    const here = { level: writer.scope.level, counter: 0 };
    const { element, isInside } = this.locate(view, index, at);
    const range = INTEGER_RANGES[view.kind];
    if (!isInside) return range ? writer.integer([here], { whole: element, range }) : writer.real([here], element, ANY);
    if (index.isUndefined && this.lessons.hasProperty(this.owner(view))) {
      const [value, tag] = this.property(view);
      const isHeld = `(${index.isUndefined} && ${tag} == ${TAGS.number})`;
      const found = writer.real([here], `${isInside} ? ${element} : ${isHeld} ? ${value} : NOT_A_NUMBER`, ANY);
      return { ...found, isUndefined: writer.define('int', `!${isInside} && !${isHeld}`, here.level) };
    }
    const isUndefined = `(!${isInside})`;
    const real = `${isInside} ? (double)${element} : NOT_A_NUMBER`;
    const found = range
      ? writer.integer([here], { whole: `${isInside} ? ${element} : 0`, range, real, isNan: isUndefined })
      : writer.real([here], real, ANY);
    return { ...found, isUndefined };
  }

  store(view: View, index: Scalar, value: Scalar, at: number): void {
    const { writer } = this;
    this.written.add(view);
    const { element, isInside } = this.locate(view, index, at);
    const store = `${element} = ${this.converted(view.kind, value)};`;
    writer.code.push(isInside ? `if (${isInside}) ${store}` : store);
    if (!index.isUndefined) return;
    // `undefined` is no index, so the language makes an ordinary property of that name, which a later load finds.
    if (value.type === 'boolean') throw new Refusal('it stores a boolean at an index that may be undefined', at);
    this.lessons.learnProperty(this.owner(view));
    const [held, tag] = this.property(view);
    writer.code.push(
      `else if (${index.isUndefined}) { ${held} = ${value.real}; ${tag} = ${value.isUndefined ?? 0} ? ${TAGS.undefined} : ${TAGS.number}; }`,
    );
  }

  /** Views that may overlap may also be one object. */
  private owner({ input }: View): number {
    return this.writer.hopes.includes('arrays are apart') ? input : -1;
  }

  private property({ input }: View): [value: string, tag: string] {
    const offset = `${FIELD_COUNT} * (int)frame[${field(input, 'same')}]`;
    return [`frame[${field(0, 'value')} + ${offset}]`, `frame[${field(0, 'tag')} + ${offset}]`];
  }

  /** `isInside` is absent if a guard has shown it. */
  private locate({ pointer, length }: View, index: Scalar, at: number): { element: string; isInside?: string } {
    const { writer } = this;
    if (index.type === 'boolean') throw new Refusal('it uses a boolean as an index', at);
    if (writer.prove(index, '0', `${length.real} - 1`)) return { element: `${pointer}[${index.whole}]` };
    const { real, whole = `(int64_t)${real}` } = index;
    const test = isInteger(index)
      ? `!${index.isNan ?? 0} && (uint64_t)(int64_t)${whole} < (uint64_t)${length.whole}`
      : `${real} >= 0 && ${real} < ${length.real} && (double)${whole} == ${real}`;
    const isInside = writer.define('int', `__builtin_expect(${test}, 1)`, writer.scope.level);
    return { element: `${pointer}[${whole}]`, isInside };
  }

  private converted(kind: ArrayKind, value: Scalar): string {
    if (!INTEGER_RANGES[kind]) return value.real;
    if (kind !== 'Uint8ClampedArray') return toInt32(this.writer, value, 'store').whole;
    const { whole, real } = value;
    return isSure(value) ? `${whole} < 0 ? 0 : ${whole} > 255 ? 255 : ${whole}` : `clamp_byte(${real})`;
  }
}
