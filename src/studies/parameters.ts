import { type Expression, type Node, type Pattern, parseExpressionAt } from 'acorn';
import { UsageError } from '../support/errors.js';
import { checkChoice } from '../support/options.js';

export type Params = Record<string, unknown>;

interface FunctionNode extends Node {
  params?: Pattern[];
}

function isNumeric(node: Expression | Node): boolean {
  const expression = node as Expression;
  if (expression.type === 'Literal') return typeof expression.value === 'number';
  if (expression.type === 'UnaryExpression') return expression.operator === '-' && isNumeric(expression.argument);
  if (expression.type !== 'BinaryExpression' || /^[=!<>]=*$/.test(expression.operator)) return false;
  return isNumeric(expression.left) && isNumeric(expression.right);
}

/** The kind of a parameter's default, where the source shows it. */
type Kind = 'number' | 'boolean' | undefined;

function kindOf(target: Pattern): Kind {
  if (target.type !== 'AssignmentPattern') return undefined;
  if (target.right.type === 'Literal' && typeof target.right.value === 'boolean') return 'boolean';
  return isNumeric(target.right) ? 'number' : undefined;
}

/** The parameters that `(rt, { a = 1, b })` takes; undefined if its signature leaves that open. */
function declaredParams(program: (...args: never[]) => unknown): Map<string, Kind> | undefined {
  const source = Function.prototype.toString.call(program);
  let node: FunctionNode;
  try {
    node = parseExpressionAt(source, 0, { ecmaVersion: 'latest', sourceType: 'module' });
  } catch {
    return undefined;
  }
  if (!node.params || /\barguments\b/.test(source) || node.params.some((p) => p.type === 'RestElement')) {
    return undefined;
  }
  const declared = new Map<string, Kind>();
  const [, second] = node.params;
  if (!second) return declared;
  const pattern = second.type === 'AssignmentPattern' ? second.left : second;
  if (pattern.type !== 'ObjectPattern') return undefined;
  for (const property of pattern.properties) {
    if (property.type === 'RestElement' || property.computed) return undefined;
    const { key } = property;
    declared.set(
      key.type === 'Identifier' ? key.name : String((key as { value: unknown }).value),
      kindOf(property.value),
    );
  }
  return declared;
}

/** Refuses, before anything runs, a parameter that the program's signature has no place for. Returns doubts. */
export function checkParams(program: (...args: never[]) => unknown, params: Params): string[] {
  const declared = Object.keys(params).length > 0 ? declaredParams(program) : undefined;
  if (!declared) return [];
  return Object.entries(params).flatMap(([name, value]) => {
    if (declared.size === 0) throw new UsageError(`parameter "${name}" was given, but the program takes none`);
    checkChoice('parameter', name, [...declared.keys()]);
    const kind = declared.get(name);
    if (!kind || typeof value !== 'string') return [];
    return [`Parameter "${name}" was passed as the text ${JSON.stringify(value)}, though its default is a ${kind}.`];
  });
}

/** A copy of `params` that notices reads. Getters rather than a Proxy, which could not be passed to a task. */
export function watchParams(params: Params): { watched: Params; unread: Set<string> } {
  const unread = new Set(Object.keys(params));
  const watched: Params = {};
  for (const name of unread) {
    let value = structuredClone(params[name]);
    Object.defineProperty(watched, name, {
      enumerable: true,
      configurable: true,
      get() {
        unread.delete(name);
        return value;
      },
      set(next) {
        value = next;
      },
    });
  }
  return { watched, unread };
}
