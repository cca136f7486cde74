import type { AnyNode } from 'acorn';
import { dottedName, forEachChild, propertyName } from '../../../source/syntax.js';

/** The name of every kernel's `run`. */
const KERNEL = '(kernel)';

function keyOf(key: AnyNode): string {
  return 'name' in key ? `.${key.name}` : '';
}

/** `f` for `f`, `f[i]` and `f.call`; `.f` for `a.f` and `(0, a.f)`. */
function nameOf(node: AnyNode): string {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'ParenthesizedExpression') return nameOf(node.expression);
  if (node.type === 'SequenceExpression') return nameOf(node.expressions[node.expressions.length - 1]);
  if (node.type !== 'MemberExpression') return '';
  const isOfObject = node.computed || ['call', 'apply', 'bind'].includes(propertyName(node));
  return isOfObject ? nameOf(node.object) : keyOf(node.property);
}

/** The name that a node gives to something that may be a function or hold some, and that thing. */
function definitionIn(node: AnyNode, parent: AnyNode): [name: string, value: AnyNode | null | undefined] | undefined {
  if (node.type === 'VariableDeclarator') return [nameOf(node.id), node.init];
  if (node.type === 'AssignmentExpression') return [nameOf(node.left), node.right];
  if (!('key' in node)) return 'id' in node && node.id ? [node.id.name, node] : undefined;
  if (parent.type === 'ObjectPattern') return undefined;
  return [parent.type === 'ObjectExpression' && keyOf(node.key) === '.run' ? KERNEL : keyOf(node.key), node.value];
}

/**
 * Whether a kernel among these statements may recurse. It goes by names alone: a function may call whatever bears a name that it
 * calls or passes on. So it errs towards yes, and misses only a cycle that runs through renamed parameters.
 */
export function mayRecurse(statements: readonly AnyNode[]): boolean {
  const calls = new Map<string, Set<string>>();
  const aliases = new Map<string, Set<string>>();
  const link = (links: typeof calls, from: string, to: string): void => {
    if (from !== '' && to !== '') links.set(from, (links.get(from) ?? new Set<string>()).add(to));
  };
  /** `callers` are the names of the enclosing functions; `pending`, those that a function here would get. */
  const visit = (node: AnyNode, parent: AnyNode, callers: string[], pending: string[]): void => {
    const [name, value] = definitionIn(node, parent) ?? [];
    if (name && value && nameOf(value) !== name) link(aliases, name, nameOf(value));
    if (node.type === 'Property' && parent.type === 'ObjectPattern') link(aliases, nameOf(node.value), keyOf(node.key));
    const names = name ? [...pending, name] : pending;
    if (node.type === 'CallExpression' || node.type === 'NewExpression') {
      const callee = nameOf(node.callee);
      // A child runs after its parent has returned.
      const passed = /^\.?spawn$|^__name/.test(callee) ? [] : node.arguments.map(dottedName);
      for (const caller of callers) for (const used of [callee, ...passed]) link(calls, caller, used);
      if (passed.includes(callee)) link(calls, callee, callee);
    }
    const isFunction = 'params' in node;
    forEachChild(node, (child) =>
      visit(child, node, isFunction ? [...callers, ...names] : callers, isFunction ? [] : names),
    );
  };
  for (const statement of statements) visit(statement, statement, [], []);

  const isOpen = new Map<string, boolean>();
  const reachesCycle = (name: string): boolean => {
    if (isOpen.has(name)) return isOpen.get(name) === true && calls.has(name);
    isOpen.set(name, true);
    const found = [...(calls.get(name) ?? []), ...(aliases.get(name) ?? [])].some(reachesCycle);
    isOpen.set(name, false);
    return found;
  };
  return reachesCycle(KERNEL);
}
