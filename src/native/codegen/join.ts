import type { Variable } from '../form/step.js';
import { Holder, shapeOf, union } from './shapes.js';
import type { Scalar, Span, Value } from './values.js';
import { type Code, placeOf, type Writer } from './writer.js';

/** The value of each variable at one point of the loop. */
export type Variables = Map<Variable, Value>;

/** A place where paths meet. */
export class Join {
  private readonly label: string;
  private readonly paths: { readonly variables: Variables; readonly code: Code }[] = [];

  constructor(private readonly writer: Writer) {
    this.label = writer.label();
  }

  /** Jumps to the join from the present line, always or under a condition. No path means unreachable code. */
  from(variables: Variables | undefined, condition = '1'): void {
    if (!variables) return;
    const code: Code = [];
    this.paths.push({ variables: new Map(variables), code });
    this.writer.code.push(`if (${condition}) {`, code, `goto ${this.label}; }`);
  }

  /** Writes the join. `counter`: the innermost loop whose counter decides which path is taken. */
  close(counter = 0): Variables | undefined {
    const { paths, writer } = this;
    if (paths.length === 0) return undefined;
    writer.code.push(`${this.label}:;`);
    const joined: Variables = new Map();
    for (const [variable, first] of paths[0].variables) {
      const values = paths.map(({ variables }) => variables.get(variable));
      if (values.every((value) => value === first)) joined.set(variable, first);
      else if (!values.includes(undefined)) joined.set(variable, this.merge(values as Value[], counter));
    }
    return joined;
  }

  private merge(values: Value[], counter: number): Value {
    const shape = values.map(shapeOf).reduce(union);
    if (!shape) return { type: 'mixed' };
    const scalars = values as Scalar[];
    const place = placeOf([...scalars, { level: 0, counter }]);
    const holder = new Holder(this.writer, shape, { ...place, level: this.writer.scope.level }, ({ of, isLoose }) => {
      if (!isLoose) return undefined;
      return scalars
        .map((each) => of(each) as Span)
        .reduce((a, b) => [`lesser(${a[0]}, ${b[0]})`, `greater(${a[1]}, ${b[1]})`]);
    });
    for (const [i, { code }] of this.paths.entries()) code.push(...holder.assign(scalars[i]));
    return holder.value;
  }
}
