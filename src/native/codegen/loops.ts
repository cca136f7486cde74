import { STOPPED } from '../form/frame.js';
import { type Loop, type Step, stepsIn, type Variable } from '../form/step.js';
import { isTruthy, negative } from './arithmetic.js';
import { type Bounds, Counter } from './counter.js';
import { Join, type Variables } from './join.js';
import type { Lessons } from './lessons.js';
import { Holder, type Shape, shapeOf } from './shapes.js';
import type { Sums } from './sums.js';
import type { Counting, Survey } from './survey.js';
import { constantOf, hull, isScalar, isSure, MODEST, type Scalar, type Value } from './values.js';
import type { Code, Writer } from './writer.js';

/** Short loops with constant bounds are written out, up to these sizes, so that the loop around them vectorises. */
const MOST_UNROLLED_TRIPS = 9;
const MOST_UNROLLED_STEPS = 6000;
/** Each guard doubles its loop, so a function that has grown to this many variables gets no more of them. */
const MOST_GUARDED_SIZE = 12_000;

/** What a loop needs of the code that writes the steps in it. */
export interface StepWriter {
  readonly writer: Writer;
  readonly survey: Survey;
  readonly lessons: Lessons;
  readonly sums: Sums;
  /** Undefined where no path leads. */
  variables: Variables | undefined;
  run(step: Step): Value;
  scalar(step: Step): Scalar;
}

/** A variable that one iteration hands to the next. */
interface Carried {
  readonly variable: Variable;
  readonly key: string;
  readonly shape: Shape;
  readonly holder: Holder;
}

interface Counted {
  readonly counting: Counting;
  readonly bounds: Bounds;
}

/**
 * Writes each loop twice. The guarded version checks once, before it starts, that the indices which follow from its
 * counter stay within their views. If they do not, the careful version runs, which checks each one where it is used.
 */
export class Loops {
  /** Names the copy of the code that is being written. */
  private path = '';
  private copies = 1;
  private readonly numbers = new Map<Loop, number>();

  constructor(private readonly steps: StepWriter) {}

  write(loop: Loop): void {
    const { steps, path } = this;
    const { writer } = steps;
    if (!this.numbers.has(loop)) this.numbers.set(loop, this.numbers.size);
    const name = `${path}/${this.numbers.get(loop)}`;
    const counted = this.counted(loop);
    const trips = counted && this.constantTrips(loop, counted);
    if (trips !== undefined) this.unroll(loop, name, trips);
    else {
      const [entry, end] = [steps.variables as Variables, new Join(writer)];
      const careful = writer.declarations.length < MOST_GUARDED_SIZE ? writer.label() : undefined;
      this.path = `${name}g`;
      if (this.version(loop, counted, entry, end, careful)) {
        writer.code.push(`${careful}:;`);
        this.path = `${name}c`;
        this.version(loop, counted, entry, end, undefined);
      }
      steps.variables = end.close();
    }
    this.path = path;
  }

  private counted(loop: Loop): Counted | undefined {
    const { steps } = this;
    const counting = steps.survey.counting(loop);
    const start = counting && steps.variables?.get(counting.counter);
    if (!counting || !start || !isScalar(start)) return undefined;
    const [amount, bound, ...offsets] = [
      counting.amount,
      counting.bound,
      ...counting.offsets.map(({ amount }) => amount),
    ].map((step) => steps.scalar(step));
    return { counting, bounds: { start, amount, bound, offsets } };
  }

  private constantTrips(loop: Loop, { counting, bounds }: Counted): number | undefined {
    const [start, amount, bound] = [bounds.start, bounds.amount, bounds.bound].map(constantOf);
    if (start === undefined || amount === undefined || bound === undefined) return undefined;
    const inner = stepsIn(loop).filter((step) => step.op === 'loop');
    const isFixed = inner.every((each) => each === loop || this.steps.survey.counting(each)?.bound.op === 'constant');
    if (!isFixed || counting.offsets.length > 0 || counting.scale > 1) return undefined;
    const holds = (i: number): boolean =>
      ({ '<': i < bound, '<=': i <= bound, '>': i > bound, '>=': i >= bound })[counting.comparison];
    let trips = 0;
    for (let i = start; holds(i) && trips <= MOST_UNROLLED_TRIPS; i += counting.sign === '+' ? amount : -amount)
      trips++;
    const size = this.copies * trips * stepsIn(loop).length;
    return trips <= MOST_UNROLLED_TRIPS && size <= MOST_UNROLLED_STEPS ? trips : undefined;
  }

  private unroll(loop: Loop, name: string, trips: number): void {
    const { steps, copies } = this;
    this.copies *= trips;
    for (let trip = 0; trip < trips && steps.variables; trip++) {
      this.path = `${name}u${trip}`;
      steps.run(loop.body);
      if (steps.variables) steps.run(loop.update);
    }
    this.copies = copies;
  }

  /** True if the version has a guard, which jumps to `fallback`. */
  private version(loop: Loop, counted: Counted | undefined, entry: Variables, end: Join, fallback?: string): boolean {
    const { steps } = this;
    const { writer } = steps;
    const { shield } = writer;
    const variables = new Map(entry);
    steps.variables = variables;
    const strides = counted ? this.strides(loop, counted.counting.counter) : new Map();
    const scope = writer.open(fallback);
    const counter = counted && Counter.of(writer, counted.counting, counted.bounds);
    scope.trips = counter?.trips;
    const assigned = [...steps.survey.assigned(loop)].filter((variable) => variables.has(variable));
    const carried = assigned
      .filter((variable) => !counter || variable !== counted.counting.counter)
      .flatMap((variable) => this.carry(loop, variable, variables, strides.get(variable)));

    const size = stepsIn(loop).length;
    const poll: Code = [];
    const last = new Map(variables);
    if (counter) {
      writer.code.push(`work += ${counter.trips.whole} * (uint64_t)${size};`, `${counter.header} {`, poll);
      variables.set(counted.counting.counter, counter.inside);
      last.set(counted.counting.counter, counter.after);
      for (const { variable, holder } of carried) {
        last.set(variable, { ...holder.value, level: scope.level - 1, counter: 0, span: undefined });
      }
    } else {
      writer.code.push(`for (;;) { work += ${size};`, poll);
      const test = steps.scalar(loop.test);
      end.from(steps.variables, `!${isTruthy(test)}`);
    }
    steps.run(loop.body);
    if (steps.variables) steps.run(loop.update);
    if (steps.variables) this.comeRound(carried, steps.variables);
    writer.code.push('}');
    if (counter) end.from(last);
    // A thread cannot be ended while it is in C.
    if (!counter || scope.hasInnerLoop) poll.push(`if (*stop) return ${STOPPED};`);
    steps.sums.end();
    writer.scopes.pop();
    writer.shield = shield;
    return scope.isGuarded;
  }

  /** What each iteration adds to the variables that move by fixed steps beside the counter. */
  private strides(loop: Loop, counter: Variable): Map<Variable, Scalar> {
    const { steps } = this;
    const strides = new Map<Variable, Scalar>();
    for (const variable of steps.survey.assigned(loop)) {
      const stride = variable !== counter && steps.variables?.has(variable) && steps.survey.stride(loop, variable);
      if (!stride || stepsIn(stride.amount).some(({ op }) => op === 'choose')) continue;
      const amount = steps.scalar(stride.amount);
      if (isSure(amount)) strides.set(variable, stride.sign === '+' ? amount : negative(steps.writer, amount));
    }
    return strides;
  }

  private carry(loop: Loop, variable: Variable, variables: Variables, stride: Scalar | undefined): Carried[] {
    const { writer, sums, survey, lessons } = this.steps;
    const key = `${this.path}:${variable}`;
    const start = variables.get(variable) as Value;
    let atEntry = shapeOf(start);
    if (atEntry && survey.isSum(loop, variable)) sums.begin(variable, key, start as Scalar);
    if (atEntry && sums.has(variable)) atEntry = { ...atEntry, range: hull(atEntry.range, MODEST) };
    const shape = lessons.shape(key, atEntry);
    if (!shape) {
      variables.set(variable, { type: 'mixed' });
      return [];
    }
    const { level, trips } = writer.scope;
    const isRegular = stride !== undefined && trips !== undefined;
    const holder = new Holder(writer, shape, { level, counter: isRegular ? level : 0 }, ({ of }) => {
      const [from, by, count] = isRegular ? [of(start as Scalar), of(stride), of(trips)] : [];
      if (!from || !by || !count) return undefined;
      const times = `greater(0, ${count[1]} - 1)`;
      return [`${from[0]} + ${times} * lesser(0, ${by[0]})`, `${from[1]} + ${times} * greater(0, ${by[1]})`];
    });
    writer.code.push(...holder.assign(start as Scalar));
    variables.set(variable, holder.value);
    return [{ variable, key, shape, holder }];
  }

  private comeRound(carried: readonly Carried[], variables: Variables): void {
    const { writer, lessons } = this.steps;
    const copies = carried.flatMap(({ variable, key, shape, holder }) => {
      const value = variables.get(variable) as Value;
      return lessons.learnShape(key, shape, shapeOf(value)) ? [holder.assignLater(value as Scalar)] : [];
    });
    writer.code.push(...copies.flatMap(([read]) => read), ...copies.flatMap(([, write]) => write));
  }
}
