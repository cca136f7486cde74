import type { AnyNode, ForStatement, MemberExpression } from 'acorn';
import { dottedName, forEachChild } from '../../../source/syntax.js';

/** An index as `start + slope × iteration`. Both are source text, to be evaluated before the loop. */
interface Linear {
  readonly start: string;
  /** Absent for a value that the loop does not change. */
  readonly slope?: string;
}

export interface LoopAccess {
  readonly node: MemberExpression;
  readonly array: string;
  readonly isWrite: boolean;
  /** Absent if the index is irregular; the summary then holds only if `array` turns out to be no view. */
  readonly index: Linear | undefined;
}

/** Everything that a loop will access, known before it runs, apart from how many times it iterates. */
export interface AffineLoop {
  /** One iteration, in program order. */
  readonly accesses: readonly LoopAccess[];
  /** Expressions that must be small whole numbers, so that the index arithmetic is exact. */
  readonly integers: ReadonlySet<string>;
}

/** What may stand in such a loop: nothing that calls, jumps, loops or closes over a variable. */
const PLAIN = new Set([
  'BlockStatement',
  'ExpressionStatement',
  'EmptyStatement',
  'IfStatement',
  'VariableDeclaration',
  'VariableDeclarator',
  'AssignmentExpression',
  'UpdateExpression',
  'BinaryExpression',
  'LogicalExpression',
  'ConditionalExpression',
  'UnaryExpression',
  'SequenceExpression',
  'ParenthesizedExpression',
  'MemberExpression',
  'Identifier',
  'Literal',
]);

const ARITHMETIC = new Set(['+', '-', '*', '/', '%', '<<', '>>', '>>>', '&', '|', '^']);

/** Recognises a `for` loop whose every iteration makes the same accesses, at indices that move by fixed steps. */
export function affineLoop(loop: ForStatement, source: string): AffineLoop | undefined {
  const { test, update, body } = loop;
  if (!test || !update || ![test, update, body].every(isPlain)) return undefined;
  if (some(test, (node) => isIndexing(node) || isChange(node)) || some(update, isIndexing)) return undefined;
  return new LoopAnalysis(source, body, update).summarise([test, update, body]);
}

class LoopAnalysis {
  private readonly accesses: LoopAccess[] = [];
  private readonly integers = new Set<string>();
  /** How often each variable is declared or assigned in the loop. */
  private readonly definitions = new Map<string, number>();
  /** The variables among them whose value is linear. */
  private readonly known = new Map<string, Linear>();
  private isRegular = true;

  constructor(
    private readonly source: string,
    body: AnyNode,
    update: AnyNode,
  ) {
    this.countDefinitions(body);
    this.countDefinitions(update);
    for (const step of update.type === 'SequenceExpression' ? update.expressions : [update]) this.learnCounter(step);
    for (const statement of body.type === 'BlockStatement' ? body.body : [body]) {
      if (statement.type !== 'VariableDeclaration') this.collect(statement);
      else {
        for (const { id, init } of statement.declarations) {
          if (init) this.collect(init);
          this.learn(dottedName(id), init ? this.linear(init) : undefined);
        }
      }
    }
  }

  summarise(parts: AnyNode[]): AffineLoop | undefined {
    const arrays = new Set(this.accesses.map(({ array }) => array));
    const isStable = [...arrays].every((name) => !this.definitions.has(name));
    // The fast loop sees real arrays under the views' names, so they must not get out.
    const isContained = !parts.some((part) => usesAsValue(part, arrays));
    const holds = this.isRegular && isStable && isContained && this.accesses.some(({ index }) => index);
    return holds ? { accesses: this.accesses, integers: this.integers } : undefined;
  }

  private countDefinitions(node: AnyNode): void {
    const target = node.type === 'VariableDeclarator' ? node.id : changedBy(node);
    if (target?.type === 'Identifier') this.definitions.set(target.name, (this.definitions.get(target.name) ?? 0) + 1);
    forEachChild(node, (child) => this.countDefinitions(child));
  }

  private learnCounter(step: AnyNode): void {
    const counter = changedBy(step);
    if (counter?.type !== 'Identifier' || !('operator' in step)) return;
    const amount = step.type === 'AssignmentExpression' ? this.linear(step.right) : { start: '1' };
    if (!['++', '--', '+=', '-='].includes(step.operator) || amount === undefined || amount.slope) return;
    this.integers.add(counter.name).add(amount.start);
    this.learn(counter.name, { start: counter.name, slope: `(${step.operator[0]}(${amount.start}))` });
  }

  private learn(name: string, value: Linear | undefined): void {
    if (value && this.definitions.get(name) === 1) this.known.set(name, value);
  }

  /** Lists the accesses below `node` in the order of evaluation. */
  private collect(node: AnyNode): void {
    const target = changedBy(node);
    const [always, ...sometimes] = branches(node);
    if (always) {
      if (sometimes.some((branch) => some(branch, isIndexing))) this.isRegular = false;
      this.collect(always);
    } else if (target && isIndexing(target)) {
      const access = this.locate(target);
      if (!('operator' in node && node.operator === '=')) this.accesses.push(access);
      if (node.type === 'AssignmentExpression') this.collect(node.right);
      this.accesses.push({ ...access, isWrite: true });
    } else if (isIndexing(node)) this.accesses.push(this.locate(node));
    else forEachChild(node, (child) => this.collect(child));
  }

  private locate(node: MemberExpression): LoopAccess {
    if (node.object.type !== 'Identifier') this.isRegular = false;
    this.collect(node.property);
    const index = this.linear(node.property);
    if (index && !index.slope) this.integers.add(index.start);
    return { node, array: dottedName(node.object), isWrite: false, index };
  }

  private linear(node: AnyNode): Linear | undefined {
    if (node.type === 'ParenthesizedExpression') return this.linear(node.expression);
    if (node.type === 'Literal') return typeof node.value === 'number' ? { start: this.text(node) } : undefined;
    if (node.type === 'Identifier') {
      return this.definitions.has(node.name) ? this.known.get(node.name) : { start: node.name };
    }
    if (node.type !== 'BinaryExpression' || !ARITHMETIC.has(node.operator)) return undefined;
    const { operator } = node;
    const left = this.linear(node.left);
    const right = this.linear(node.right);
    if (!left || !right) return undefined;
    const start = `(${left.start} ${operator} ${right.start})`;
    if (!left.slope && !right.slope) return { start };
    const isScaling = operator === '*' && !(left.slope && right.slope);
    if (!isScaling && operator !== '+' && operator !== '-') return undefined;
    for (const side of [left, right]) if (!side.slope) this.integers.add(side.start);
    const slope = (side: Linear): string => side.slope ?? (isScaling ? side.start : '0');
    return { start, slope: `(${slope(left)} ${operator} ${slope(right)})` };
  }

  private text(node: AnyNode): string {
    return this.source.slice(node.start, node.end);
  }
}

function some(node: AnyNode, holds: (node: AnyNode) => boolean): boolean {
  let found = holds(node);
  forEachChild(node, (child) => {
    found ||= some(child, holds);
  });
  return found;
}

function isPlain(part: AnyNode): boolean {
  return !some(part, (node) => {
    if (node.type === 'CallExpression') return !dottedName(node.callee).startsWith('Math.');
    return !PLAIN.has(node.type) || (node.type === 'UnaryExpression' && node.operator === 'delete');
  });
}

function isIndexing(node: AnyNode): node is MemberExpression {
  return node.type === 'MemberExpression' && node.computed;
}

function changedBy(node: AnyNode): AnyNode | undefined {
  if (node.type === 'AssignmentExpression') return node.left;
  return node.type === 'UpdateExpression' ? node.argument : undefined;
}

function isChange(node: AnyNode): boolean {
  return changedBy(node) !== undefined;
}

/** For a node that decides something: the part that always runs, then those that may not. */
function branches(node: AnyNode): AnyNode[] {
  if (node.type === 'LogicalExpression') return [node.left, node.right];
  if (node.type === 'AssignmentExpression' && ['&&=', '||=', '??='].includes(node.operator)) return [node.left, node];
  if (node.type !== 'IfStatement' && node.type !== 'ConditionalExpression') return [];
  return node.alternate ? [node.test, node.consequent, node.alternate] : [node.test, node.consequent];
}

/** Whether one of the names stands anywhere but before `[...]` or `.length`. */
function usesAsValue(node: AnyNode, names: ReadonlySet<string>): boolean {
  if (node.type === 'Identifier') return names.has(node.name);
  if (node.type === 'MemberExpression') {
    if (node.computed) return usesAsValue(node.property, names);
    return !dottedName(node).endsWith('.length') && usesAsValue(node.object, names);
  }
  let found = false;
  forEachChild(node, (child) => {
    found ||= usesAsValue(child, names);
  });
  return found;
}
