import type { Variable } from '../form/step.js';
import type { Lessons } from './lessons.js';
import { clamped, type Integer, isInteger, MODEST, realText, type Scalar, type Span } from './values.js';
import type { Writer } from './writer.js';

interface Sum {
  readonly key: string;
  /** Of the outermost loop that adds to it. */
  readonly level: number;
  /** C doubles, whose total bounds its size. */
  readonly terms: string[];
}

const sizeOf = ([lo, hi]: Span): string => `greater(-(${lo}), ${hi})`;

/**
 * Keeps the integers that counted loops only add to as integers. Before the nest starts, the C adds up the largest
 * amount of each addition times the most that it can run, and checks that no sum can leave the exact range.
 */
export class Sums {
  private readonly open = new Map<Variable, Sum>();

  constructor(
    private readonly writer: Writer,
    private readonly lessons: Lessons,
  ) {}

  has(variable: Variable): boolean {
    return this.open.has(variable);
  }

  /** Call in the scope of the loop. */
  begin(variable: Variable, key: string, start: Scalar): void {
    const { writer } = this;
    const isPossible = writer.hopes.includes('sums are exact') && !this.lessons.isUnbounded(key);
    if (!isPossible || this.has(variable) || !isInteger(start) || !writer.scope.trips) return;
    this.open.set(variable, { key, level: writer.scope.level, terms: [sizeOf(writer.looseSpan(start))] });
  }

  /** The variable's new value, `total`, with what is then known of it. */
  add(variable: Variable, amount: Scalar, total: Scalar): Scalar {
    const { writer } = this;
    const { key, level, terms } = this.open.get(variable) as Sum;
    const trips = writer.scopes.slice(level).map((scope) => scope.trips);
    if (!isInteger(total) || !isInteger(amount) || trips.includes(undefined)) {
      this.lessons.learnUnbounded(key);
      return total;
    }
    const counts = trips.map((each) => writer.looseSpan(each as Integer)[1]);
    terms.push([...counts, `greater(0, ${sizeOf(writer.looseSpan(amount))})`].join(' * '));
    return { ...total, range: clamped(total.range, MODEST) };
  }

  /** Call in the scope of the loop, after its last step. */
  end(): void {
    for (const [variable, { level, terms }] of this.open) {
      if (level < this.writer.scope.level) continue;
      this.writer.hope('sums are exact', `${terms.join(' + ')} <= ${realText(MODEST.hi)}`);
      this.open.delete(variable);
    }
  }
}
