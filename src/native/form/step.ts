/** A variable of a loop, by number. No name of the user's goes further than the lowering. */
export type Variable = number;
export type Label = number;

export const BINARY_OPERATORS = [
  ...['+', '-', '*', '/', '%'],
  ...['&', '|', '^', '<<', '>>', '>>>'],
  ...['<', '<=', '>', '>=', '==', '!=', '===', '!=='],
] as const;
export type BinaryOperator = (typeof BINARY_OPERATORS)[number];

/** The functions whose every result the language defines to the bit. */
export const EXACT_FUNCTIONS = [
  ...['abs', 'ceil', 'floor', 'round', 'trunc', 'sign', 'sqrt', 'fround'],
  ...['min', 'max', 'imul', 'clz32'],
] as const;
export type ExactFunction = (typeof EXACT_FUNCTIONS)[number];

export interface Loop {
  readonly op: 'loop';
  readonly test: Step;
  readonly body: Step;
  readonly update: Step;
}

/**
 * The small language between JavaScript and C. Operands are evaluated in the order of their fields, helpers are
 * inlined, and every jump is an `exit` from a `block`. `at` is an offset in the source, for a refusal.
 */
export type Step =
  | { readonly op: 'constant'; readonly value: number | boolean | undefined }
  | { readonly op: 'get'; readonly variable: Variable; readonly at: number }
  | { readonly op: 'set'; readonly variable: Variable; readonly value: Step }
  | { readonly op: 'length'; readonly array: Step; readonly at: number }
  | { readonly op: 'load'; readonly array: Step; readonly index: Step; readonly at: number }
  | { readonly op: 'store'; readonly array: Step; readonly index: Step; readonly value: Step; readonly at: number }
  | { readonly op: 'unary'; readonly operator: '+' | '-' | '!'; readonly a: Step; readonly at: number }
  | {
      readonly op: 'binary';
      readonly operator: BinaryOperator;
      readonly a: Step;
      readonly b: Step;
      readonly at: number;
    }
  | { readonly op: 'call'; readonly callee: ExactFunction | Step; readonly args: readonly Step[]; readonly at: number }
  | { readonly op: 'choose'; readonly test: Step; readonly yes: Step; readonly no: Step }
  | { readonly op: 'sequence'; readonly steps: readonly Step[] }
  | { readonly op: 'block'; readonly label: Label; readonly body: Step }
  | { readonly op: 'exit'; readonly label: Label }
  | Loop;

/** Something that a loop uses and that was declared outside it: a variable, or a property of one. */
export interface Input {
  readonly variable: Variable;
  /** As in `['options', 'n']`. */
  readonly path: readonly string[];
  readonly isWritten: boolean;
  readonly at: number;
}

/** A whole nest of loops, as one call into C. */
export interface Nest {
  readonly inputs: readonly Input[];
  readonly body: Step;
}

/** Why a loop stays JavaScript. */
export class Refusal extends Error {
  constructor(
    reason: string,
    readonly at?: number,
  ) {
    super(reason);
  }
}

export function partsOf(step: Step): readonly Step[] {
  return Object.values(step)
    .flat()
    .filter((part) => typeof part === 'object');
}

/** The step and all that lie in it. */
export function stepsIn(step: Step, found: Step[] = []): Step[] {
  found.push(step);
  for (const part of partsOf(step)) stepsIn(part, found);
  return found;
}
