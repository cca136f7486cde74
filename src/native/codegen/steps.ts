import { type Label, Refusal, type Step } from '../form/step.js';
import { compare, divide, exact, isTruthy, negative, numeric, remainder, truth } from './arithmetic.js';
import { bitwise } from './bits.js';
import { Elements } from './elements.js';
import { Join, type Variables } from './join.js';
import type { Lessons } from './lessons.js';
import { Loops, type StepWriter } from './loops.js';
import { callExact } from './math.js';
import { Sums } from './sums.js';
import { incrementOf, type Survey } from './survey.js';
import { isScalar, literal, type Scalar, type Value, type View } from './values.js';
import type { Writer } from './writer.js';

const NOTHING = literal(undefined);
/** The variable in which the two sides of a choice leave their values. */
const CHOSEN = -1;

const DESCRIPTIONS = {
  number: 'a number',
  boolean: 'a boolean',
  view: 'a typed array',
  function: 'a function',
  mixed: 'a value whose type changes, or that names several arrays,',
};

export function misuse(value: Value, wanted: keyof typeof DESCRIPTIONS, at?: number): Refusal {
  return new Refusal(`it uses ${DESCRIPTIONS[value.type]} as ${DESCRIPTIONS[wanted]}`, at);
}

/** Writes the C of each step, and follows what is known of each variable through it. */
export class Steps implements StepWriter {
  readonly sums: Sums;
  readonly elements: Elements;
  private readonly loops = new Loops(this);
  private readonly blocks = new Map<Label, Join>();
  private exits = 0;

  constructor(
    readonly writer: Writer,
    readonly survey: Survey,
    readonly lessons: Lessons,
    public variables: Variables | undefined,
  ) {
    this.sums = new Sums(writer, lessons);
    this.elements = new Elements(writer, lessons);
  }

  scalar(step: Step): Scalar {
    const value = this.run(step);
    if (!isScalar(value)) throw misuse(value, 'number', 'at' in step ? step.at : undefined);
    return value;
  }

  run(step: Step): Value {
    const { writer } = this;
    switch (step.op) {
      case 'constant':
        return literal(step.value);
      case 'get': {
        const value = this.variables?.get(step.variable);
        if (!value) throw new Refusal('it reads a variable that may not have been declared yet', step.at);
        return value;
      }
      case 'set':
        return this.assign(step);
      case 'length':
        return this.view(step.array, step.at).length;
      case 'load':
        return this.elements.load(this.view(step.array, step.at), this.scalar(step.index), step.at);
      case 'store': {
        const [view, index, value] = [this.view(step.array, step.at), this.scalar(step.index), this.scalar(step.value)];
        this.elements.store(view, index, value, step.at);
        return value;
      }
      case 'unary': {
        const a = this.scalar(step.a);
        if (step.operator === '!') return truth(writer, [a], `!${isTruthy(a)}`);
        return step.operator === '-' ? negative(writer, a) : numeric(a);
      }
      case 'binary':
        return this.operate(step, this.scalar(step.a), this.scalar(step.b));
      case 'call': {
        const callee =
          typeof step.callee === 'string' ? ({ type: 'function', name: step.callee } as const) : this.run(step.callee);
        if (callee.type !== 'function') throw misuse(callee, 'function', step.at);
        return callExact(
          writer,
          callee.name,
          step.args.map((each) => this.scalar(each)),
        );
      }
      case 'choose':
        return this.choose(step);
      case 'sequence':
        return step.steps.reduce<Value>((last, each) => (this.variables ? this.run(each) : last), NOTHING);
      case 'block':
        this.block(step);
        return NOTHING;
      case 'exit':
        this.blocks.get(step.label)?.from(this.variables);
        this.variables = undefined;
        this.exits++;
        return NOTHING;
      case 'loop':
        this.loops.write(step);
        return NOTHING;
    }
  }

  private view(step: Step, at: number): View {
    const value = this.run(step);
    if (value.type !== 'view') throw misuse(value, 'view', at);
    return value;
  }

  private assign(step: Extract<Step, { op: 'set' }>): Value {
    const { variable, value: source } = step;
    let value: Value;
    if (this.sums.has(variable) && source.op === 'binary' && incrementOf(step)) {
      const [old, amount] = [this.scalar(source.a), this.scalar(source.b)];
      value = this.sums.add(variable, amount, this.operate(source, old, amount));
    } else value = this.run(source);
    this.variables?.set(variable, value);
    return value;
  }

  private operate(step: Extract<Step, { op: 'binary' }>, a: Scalar, b: Scalar): Scalar {
    const { writer } = this;
    const { operator } = step;
    const isIndex = this.survey.indices.has(step);
    if (operator === '+' || operator === '-' || operator === '*') return exact(writer, operator, a, b, isIndex);
    if (operator === '/') return divide(writer, a, b);
    if (operator === '%') return remainder(writer, a, b);
    return /^([&|^]|<<|>>>?)$/.test(operator)
      ? bitwise(writer, operator, a, b, isIndex)
      : compare(writer, operator, a, b);
  }

  private choose({ test, yes, no }: Extract<Step, { op: 'choose' }>): Value {
    const { writer } = this;
    const condition = this.scalar(test);
    const { variables, exits } = this;
    const { shield } = writer;
    const join = new Join(writer);
    writer.shield = Math.max(shield, Math.min(condition.counter, writer.scope.level));
    for (const [side, opening] of [
      [yes, `if (${isTruthy(condition)}) {`],
      [no, 'else {'],
    ] as const) {
      writer.code.push(opening);
      this.variables = new Map(variables);
      const value = this.run(side);
      join.from(this.variables?.set(CHOSEN, value));
      writer.code.push('}');
    }
    // After `if (i === 0) continue`, the rest of the iteration depends on the counter too.
    if (this.exits === exits) writer.shield = shield;
    this.variables = join.close(condition.counter);
    const value = this.variables?.get(CHOSEN) ?? NOTHING;
    this.variables?.delete(CHOSEN);
    return value;
  }

  private block({ label, body }: Extract<Step, { op: 'block' }>): void {
    const { shield } = this.writer;
    const join = new Join(this.writer);
    this.blocks.set(label, join);
    this.run(body);
    join.from(this.variables);
    this.variables = join.close();
    this.writer.shield = shield;
  }
}
