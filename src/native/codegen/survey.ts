import { type Loop, partsOf, type Step, stepsIn, type Variable } from '../form/step.js';

type Assignment = Extract<Step, { op: 'set' }>;

/** `v = v + amount` or `v = v - amount`. */
export interface Increment {
  readonly sign: '+' | '-';
  readonly amount: Step;
}

export function incrementOf({ variable, value }: Assignment): Increment | undefined {
  if (value.op !== 'binary' || (value.operator !== '+' && value.operator !== '-')) return undefined;
  return value.a.op === 'get' && value.a.variable === variable ? { sign: value.operator, amount: value.b } : undefined;
}

/** A loop that runs while `scale × counter + offsets`, compared with a bound, holds. Only the counter changes. */
export interface Counting extends Increment {
  readonly counter: Variable;
  readonly comparison: '<' | '<=' | '>' | '>=';
  readonly bound: Step;
  /** From the outside of the expression inwards. */
  readonly offsets: readonly Increment[];
  readonly scale: number;
}

const MIRRORED = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
const LARGEST_SCALE = 1024;
const MOST_OFFSETS = 4;

const assignmentsIn = (step: Step): Assignment[] => stepsIn(step).filter((each) => each.op === 'set');
const variablesIn = (step: Step): Variable[] =>
  stepsIn(step).flatMap((each) => (each.op === 'get' ? each.variable : []));

/** The steps that run whenever this one does, if nothing jumps. */
function certainIn(step: Step): Step[] {
  return [step, ...(step.op === 'loop' ? [] : step.op === 'choose' ? [step.test] : partsOf(step)).flatMap(certainIn)];
}

/** What can be read off the steps of a nest, whatever its inputs hold. */
export class Survey {
  /** The steps whose values go into an index or the bounds of a loop. */
  readonly indices = new Set<Step>();
  private readonly assignments: readonly Assignment[];

  constructor(
    nest: Step,
    private readonly arraysAreApart: boolean,
  ) {
    this.assignments = assignmentsIn(nest);
    for (const step of stepsIn(nest)) {
      if (step.op === 'load' || step.op === 'store') this.markIndex(step.index);
      const counting = step.op === 'loop' ? this.counting(step) : undefined;
      if (counting) for (const part of [...partsOf((step as Loop).test), counting.amount]) this.markIndex(part);
    }
  }

  assigned(loop: Loop): Set<Variable> {
    return new Set(assignmentsIn(loop).map(({ variable }) => variable));
  }

  /** Whether the loop only ever adds to the variable, or subtracts from it. */
  isSum(loop: Loop, variable: Variable): boolean {
    return assignmentsIn(loop).every((each) => each.variable !== variable || incrementOf(each));
  }

  /** The variable's one change in each iteration, if that is always the same. */
  stride(loop: Loop, variable: Variable, within: readonly Step[] = [loop.body, loop.update]): Increment | undefined {
    const [only, other] = assignmentsIn(loop).filter((each) => each.variable === variable);
    const increment = only && !other && within.flatMap(certainIn).includes(only) ? incrementOf(only) : undefined;
    return increment && this.isInvariant(increment.amount, loop) ? increment : undefined;
  }

  counting(loop: Loop): Counting | undefined {
    const { test } = loop;
    if (test.op !== 'binary' || !Object.hasOwn(MIRRORED, test.operator)) return undefined;
    const operator = test.operator as Counting['comparison'];
    const isMirrored = this.isInvariant(test.a, loop);
    let [moving, bound] = isMirrored ? [test.b, test.a] : [test.a, test.b];
    const offsets: Increment[] = [];
    while (moving.op === 'binary' && (moving.operator === '+' || moving.operator === '-')) {
      const isFirst = moving.operator === '+' && this.isInvariant(moving.a, loop);
      offsets.push({ sign: moving.operator, amount: isFirst ? moving.a : moving.b });
      moving = isFirst ? moving.b : moving.a;
    }
    let scale = 1;
    if (moving.op === 'binary' && moving.operator === '*') {
      const [factor, rest] = moving.a.op === 'constant' ? [moving.a, moving.b] : [moving.b, moving.a];
      scale = factor.op === 'constant' ? Number(factor.value) : 0;
      moving = rest;
    }
    const isLinear = Number.isInteger(scale) && scale >= 1 && scale <= LARGEST_SCALE && offsets.length <= MOST_OFFSETS;
    const isFixed = [bound, ...offsets.map(({ amount }) => amount)].every((step) => this.isInvariant(step, loop));
    if (moving.op !== 'get' || !isLinear || !isFixed) return undefined;
    const stride = this.stride(loop, moving.variable, [loop.update]);
    const comparison = isMirrored ? MIRRORED[operator] : operator;
    return stride && { ...stride, counter: moving.variable, comparison, bound, offsets, scale };
  }

  /** Whether the step has no effect, and the same value whenever the loop comes to it. */
  private isInvariant(step: Step, loop: Loop): boolean {
    const assigned = this.assigned(loop);
    const stored = stepsIn(loop).flatMap((each) => (each.op === 'store' ? this.sourcesOf(each.array) : []));
    return stepsIn(step).every((each) => {
      if (each.op === 'get') return !assigned.has(each.variable);
      if (each.op !== 'load') return ['constant', 'length', 'unary', 'binary', 'call', 'choose'].includes(each.op);
      return (
        stored.length === 0 || (this.arraysAreApart && !this.sourcesOf(each.array).some((v) => stored.includes(v)))
      );
    });
  }

  /** Every variable from which the step's value may have come. */
  private sourcesOf(step: Step): Variable[] {
    const sources = new Set(variablesIn(step));
    for (const source of sources) {
      for (const { variable, value } of this.assignments) {
        if (variable === source) for (const each of variablesIn(value)) sources.add(each);
      }
    }
    return [...sources];
  }

  private markIndex(step: Step): void {
    if (this.indices.has(step)) return;
    this.indices.add(step);
    for (const part of this.integerPartsOf(step)) this.markIndex(part);
  }

  /** The parts that must be integers if the step's value is to be one. */
  private integerPartsOf(step: Step): readonly Step[] {
    switch (step.op) {
      case 'get':
        return this.assignments.filter(({ variable }) => variable === step.variable);
      case 'sequence':
        return step.steps.slice(-1);
      case 'choose':
        return [step.yes, step.no];
      case 'binary':
        if (step.operator === '|' || step.operator === '>>') return isPlainSum(step.a) ? [step.a] : [];
        return ['+', '-', '*'].includes(step.operator) ? partsOf(step) : [];
      case 'call':
        return step.callee === 'min' || step.callee === 'max' ? step.args : [];
      default:
        return step.op === 'set' || step.op === 'unary' ? partsOf(step) : [];
    }
  }
}

/** `(i + j) | 0` is a hint that the sum is an integer; `(i * scale) | 0` is there to cut off a fraction. */
function isPlainSum(step: Step): boolean {
  return step.op === 'binary' && (step.operator === '+' || step.operator === '-');
}
