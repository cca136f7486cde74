import type { BinaryOperator, Step, Variable } from './step.js';

export const constant = (value: number | boolean | undefined): Step => ({ op: 'constant', value });
export const NOTHING = constant(undefined);
export const get = (variable: Variable, at: number): Step => ({ op: 'get', variable, at });
export const set = (variable: Variable, value: Step): Step => ({ op: 'set', variable, value });
export const choose = (test: Step, yes: Step, no: Step): Step => ({ op: 'choose', test, yes, no });

export function sequence(...steps: Step[]): Step {
  return steps.length === 1 ? steps[0] : { op: 'sequence', steps };
}

export function unary(operator: '+' | '-' | '!', a: Step, at: number): Step {
  if (operator === '-' && a.op === 'constant') return constant(-Number(a.value));
  return { op: 'unary', operator, a, at };
}

const FOLDED: Partial<Record<BinaryOperator, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
};

export function binary(operator: BinaryOperator, a: Step, b: Step, at: number): Step {
  const fold = FOLDED[operator];
  if (fold && a.op === 'constant' && b.op === 'constant') return constant(fold(Number(a.value), Number(b.value)));
  return { op: 'binary', operator, a, b, at };
}
