import {
  ANY,
  between,
  fits,
  hull,
  INT32,
  integerType,
  isScalar,
  MODEST,
  type Range,
  type Scalar,
  UINT32,
  type Value,
} from './values.js';
import type { Placed, Writer } from './writer.js';

/** What a C variable must be able to hold, where paths meet. */
export interface Shape {
  readonly type: Scalar['type'];
  readonly isInteger: boolean;
  readonly mayBeUndefined: boolean;
  readonly range: Range;
}

/** Undefined stands for a value that no variable can hold: a view, a function, or a mixture of types. */
export function shapeOf(value: Value): Shape | undefined {
  if (!isScalar(value)) return undefined;
  const { type, whole, isUndefined, range } = value;
  return { type, isInteger: whole !== undefined, mayBeUndefined: isUndefined !== undefined, range };
}

export function union(a: Shape | undefined, b: Shape | undefined): Shape | undefined {
  if (!a || !b || a.type !== b.type) return undefined;
  return {
    type: a.type,
    isInteger: a.isInteger && b.isInteger,
    mayBeUndefined: a.mayBeUndefined || b.mayBeUndefined,
    range: hull(a.range, b.range),
  };
}

export function isSame(a: Shape | undefined, b: Shape | undefined): boolean {
  const text = (shape?: Shape): string =>
    shape
      ? [
          shape.type,
          shape.isInteger,
          shape.mayBeUndefined,
          shape.range.lo,
          shape.range.hi,
          shape.range.nan,
          shape.range.minusZero,
        ].join()
      : '';
  return text(a) === text(b);
}

/** A variable that grows in a loop takes the next of these ranges, so that the search for its shape ends. */
const WIDTHS = [between(0, 255), between(0, INT32.hi), INT32, UINT32, between(-(2 ** 34), 2 ** 34), MODEST];

export function widened(shape: Shape | undefined): Shape | undefined {
  if (!shape || shape.type === 'boolean') return shape && { ...shape, range: between(0, 1) };
  const width = shape.isInteger ? WIDTHS.find((each) => fits(shape.range, each)) : undefined;
  return width ? { ...shape, range: hull(shape.range, width) } : { ...shape, isInteger: false, range: ANY };
}

/** C variables of one shape, which several paths assign. */
export class Holder {
  readonly value: Scalar;
  private readonly fields: { type: string; name: string; from(value: Scalar): string }[] = [];

  constructor(
    private readonly writer: Writer,
    { type, isInteger, mayBeUndefined, range }: Shape,
    place: Placed,
    span?: Scalar['span'],
  ) {
    const whole = isInteger ? this.field(integerType(range), (value) => value.whole as string) : undefined;
    const isPlain = isInteger && !range.nan && !range.minusZero;
    this.value = {
      type,
      whole,
      real: isPlain ? `((double)${whole})` : this.field('double', (value) => value.real),
      isNan: isInteger && range.nan ? this.field('int', (value) => value.isNan ?? '0') : undefined,
      isUndefined: mayBeUndefined ? this.field('int', (value) => value.isUndefined ?? '0') : undefined,
      range,
      span,
      ...place,
    };
  }

  assign(value: Scalar): string[] {
    return this.fields.map(({ name, from }) => `${name} = ${from(value)};`);
  }

  /** In two steps, for a value that is read from holders which are being assigned too. */
  assignLater(value: Scalar): [read: string[], write: string[]] {
    const copies = this.fields.map(({ type }) => this.writer.variable(type));
    return [
      this.fields.map(({ from }, i) => `${copies[i]} = ${from(value)};`),
      this.fields.map(({ name }, i) => `${name} = ${copies[i]};`),
    ];
  }

  private field(type: string, from: (value: Scalar) => string): string {
    const name = this.writer.variable(type);
    this.fields.push({ type, name, from });
    return name;
  }
}
