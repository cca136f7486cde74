import type { AnyNode, Program } from 'acorn';
import { dottedName, forEachChild, takesName } from '../../../source/syntax.js';

/** The bundler gives some functions their names by a call: `__name(() => {}, "f")`. */
function isFunction(node: AnyNode): boolean {
  if (node.type !== 'CallExpression') return takesName(node) && node.type !== 'ClassExpression';
  return /^__name\d*$/.test(dottedName(node.callee)) && isFunction(node.arguments[0]);
}

/** What a node declares or assigns, other than to a function that it spells out. */
function targetsOf(node: AnyNode): readonly (AnyNode | null | undefined)[] {
  if (node.type === 'VariableDeclarator') return node.init && isFunction(node.init) ? [] : [node.id];
  if (node.type === 'AssignmentExpression' || node.type === 'ForInStatement' || node.type === 'ForOfStatement') {
    return [node.left];
  }
  if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') return [node.id];
  if (node.type === 'CatchClause') return [node.param];
  if (node.type === 'ImportDeclaration') return node.specifiers.map(({ local }) => local);
  return 'params' in node ? node.params : [];
}

/** The names that stand for a function of this program wherever they are in scope, so that a call needs no check. */
export function constantFunctions(program: Program): Set<string> {
  const functions = new Set<string>();
  const others = new Set<string>();
  const addOthers = (node: AnyNode): void => {
    if (node.type === 'Identifier') others.add(node.name);
    else if (node.type === 'AssignmentPattern') addOthers(node.left);
    else if (node.type === 'Property') addOthers(node.value);
    else if (node.type !== 'MemberExpression') forEachChild(node, addOthers);
  };
  const visit = (node: AnyNode): void => {
    if (node.type === 'FunctionDeclaration' && node.id) functions.add(node.id.name);
    if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier') functions.add(node.id.name);
    for (const target of targetsOf(node)) if (target) addOthers(target);
    forEachChild(node, visit);
  };
  visit(program);
  for (const name of others) functions.delete(name);
  return functions;
}
