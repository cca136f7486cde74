import { HOPES, type Hope } from '../form/frame.js';
import { Refusal } from '../form/step.js';
import {
  constantOf,
  type Integer,
  integerType,
  isSure,
  literal,
  type Range,
  realText,
  type Scalar,
  type Span,
} from './values.js';

/** Lines of C. An inner list may be filled in after the lines that follow it. */
export type Code = (string | Code)[];

/** More would keep the C compiler busy for many seconds. */
const MOST_TEMPORARIES = 40_000;

/** The whole function, or one version of a loop. */
export interface Scope {
  /** 0 for the function. */
  readonly level: number;
  /** Runs once before it: what does not change in it, and its guards. */
  readonly prelude: Code;
  /** The label of the loop's careful version, if this is its guarded one. */
  readonly fallback?: string;
  isGuarded: boolean;
  hasInnerLoop: boolean;
  /** For a counted loop: how often it runs. */
  trips?: Integer;
  readonly spans: Map<Scalar, Span | undefined>;
}

export interface IntegerParts {
  readonly whole: string;
  readonly range: Range;
  /** Used only if the integer alone does not tell: for −0 and NaN. */
  readonly real?: string;
  readonly isNan?: string;
  readonly span?: Scalar['span'];
  readonly type?: Scalar['type'];
}

/** Writes C in which every operation has a variable of its own, placed outside the loops in which it cannot change. */
export class Writer {
  readonly declarations: string[] = [];
  readonly scopes: Scope[] = [];
  code: Code = [];
  /**
   * The guards of the loops up to this level cannot speak for the present line: it runs only for some values of their
   * counters, as `x[i - 1]` under `if (i > 0)` does, and they would fail for the others.
   */
  shield = 0;
  private readonly looseSpans = new Map<Scalar, Span | undefined>();
  private readonly written = new Set<string>();
  private labels = 0;

  constructor(readonly hopes: readonly Hope[]) {
    this.open();
  }

  get scope(): Scope {
    return this.scopes[this.scopes.length - 1];
  }

  open(fallback?: string): Scope {
    if (this.scopes.length > 0) this.scope.hasInnerLoop = true;
    const level = this.scopes.length;
    this.scopes.push({ level, prelude: [], fallback, isGuarded: false, hasInnerLoop: false, spans: new Map() });
    this.code.push(this.scope.prelude);
    return this.scope;
  }

  label(): string {
    return `L${this.labels++}`;
  }

  variable(type: string): string {
    const name = `v${this.declarations.length}`;
    if (this.declarations.push(`${type} ${name};`) > MOST_TEMPORARIES) throw new Refusal('the loop is too large');
    return name;
  }

  /** The expression must have no effect and be defined for all values, since it may run before its turn. */
  define(type: string, expression: string, level: number): string {
    const name = this.variable(type);
    (this.scopes[level + 1]?.prelude ?? this.code).push(`${name} = ${expression};`);
    return name;
  }

  real(operands: readonly Placed[], expression: string, range: Range): Scalar {
    const place = placeOf(operands);
    return { type: 'number', real: this.define('double', expression, place.level), range, ...place };
  }

  integer(operands: readonly Placed[], parts: IntegerParts): Integer {
    const { type = 'number', span } = parts;
    const range = { ...parts.range, nan: parts.isNan !== undefined };
    const isPlain = !range.nan && !range.minusZero;
    if (isPlain && range.lo === range.hi && type === 'number') return literal(range.lo + 0) as Integer;
    const place = placeOf(operands);
    const whole = this.define(integerType(range), parts.whole, place.level);
    const isNan = parts.isNan && this.define('int', parts.isNan, place.level);
    const real = isPlain ? `((double)${whole})` : this.define('double', parts.real as string, place.level);
    return { type, whole, real, isNan, range, span, ...place };
  }

  /** Sends the loop to its careful version unless the condition holds. */
  guard(scope: Scope, condition: string): void {
    scope.isGuarded = true;
    this.once(scope, `if (!(${condition})) goto ${scope.fallback};`);
  }

  /** Ends the call before it has stored anything, unless the condition holds. */
  hope(hope: Hope, condition: string): void {
    this.once(this.scopes[0], `if (!(${condition})) return ${1 + HOPES.indexOf(hope)};`);
  }

  /** Has the outermost guard that can do so check that `lo ≤ value ≤ hi`, and gives its scope. */
  prove(value: Scalar, lo: string, hi: string): Scope | undefined {
    if (!isSure(value)) return undefined;
    for (const scope of this.scopes.slice(this.shield + 1)) {
      const span = scope.fallback && this.span(value, scope, false);
      if (!span) continue;
      this.guard(scope, `${span[0]} >= ${lo} && ${span[1]} <= ${hi}`);
      return scope;
    }
    return undefined;
  }

  /** Bounds that hold for the whole call. */
  looseSpan(value: Scalar): Span {
    return this.span(value, this.scopes[0], true) as Span;
  }

  private span(value: Scalar, scope: Scope, isLoose: boolean): Span | undefined {
    const isFixed = (each: Scalar): boolean => each.level < scope.level || constantOf(each) !== undefined;
    if (value.whole === undefined || (value.isNan && !isLoose)) return undefined;
    if (isFixed(value)) return [`((double)${value.whole})`, `((double)${value.whole})`];
    const known = isLoose ? this.looseSpans : scope.spans;
    if (!known.has(value)) {
      const found = value.span?.({ of: (each) => this.span(each, scope, isLoose), isFixed, isLoose });
      const named = found?.map((bound) => this.define('double', bound, scope.level - 1)) as Span | undefined;
      known.set(value, named ?? (isLoose ? [realText(value.range.lo), realText(value.range.hi)] : undefined));
    }
    return known.get(value);
  }

  private once({ prelude }: Scope, line: string): void {
    if (!this.written.has(line)) prelude.push(line);
    this.written.add(line);
  }
}

/** Where a value can change, and which counters it follows. */
export type Placed = Pick<Scalar, 'level' | 'counter'>;

export function placeOf(operands: readonly Placed[]): Placed {
  return {
    level: Math.max(-1, ...operands.map(({ level }) => level)),
    counter: Math.max(0, ...operands.map(({ counter }) => counter)),
  };
}
