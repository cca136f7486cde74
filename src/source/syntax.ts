import type { AnyNode } from 'acorn';

/** Calls `visit` with each node directly below `node`. */
export function forEachChild(node: AnyNode, visit: (child: AnyNode) => void): void {
  for (const key in node) {
    const value = (node as unknown as Record<string, AnyNode | (AnyNode | null)[] | null>)[key];
    if (typeof value !== 'object' || value === null || key === 'range') continue;
    if (Array.isArray(value)) {
      for (const child of value) if (typeof child?.type === 'string') visit(child);
    } else if (typeof value.type === 'string') visit(value);
  }
}

/** `Atomics.add` for that member expression, `f` for the identifier, and '' for anything more involved. */
export function dottedName(node: AnyNode): string {
  if (node.type === 'Identifier') return node.name;
  const property = propertyName(node);
  return node.type === 'MemberExpression' && node.object.type === 'Identifier' && property !== ''
    ? `${node.object.name}.${property}`
    : '';
}

/** `b` for `a.b`, and '' for anything else, `super.b` included. */
export function propertyName(node: AnyNode): string {
  const isPlain = node.type === 'MemberExpression' && !node.computed && node.object.type !== 'Super';
  return isPlain && node.property.type === 'Identifier' ? node.property.name : '';
}

/** An anonymous function or class takes its name from the variable that it is assigned to. */
export function takesName(node: AnyNode): boolean {
  if (node.type === 'ParenthesizedExpression') return takesName(node.expression);
  return ['FunctionExpression', 'ArrowFunctionExpression', 'ClassExpression'].includes(node.type);
}
