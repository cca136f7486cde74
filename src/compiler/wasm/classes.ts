// Reads classes and functions back from their own source text.
import { createRequire } from 'node:module';
import type * as Acorn from 'acorn';
import type * as Walk from 'acorn-walk';
import type { Scope } from '../subset/scope.js';
import { Unsupported } from './values.js';

// Most runs are too short to be compiled, and should not wait for a parser to load.
const require = createRequire(import.meta.url);

/** A method or a function. */
export interface Source {
  readonly name: string;
  readonly node: Acorn.Function;
  /** The locals that it assigns after declaring them. */
  readonly assigned: ReadonlySet<string>;
  /** The value of a name that it does not declare. */
  resolve(name: string): unknown;
}

export interface Method extends Source {
  readonly isGetter: boolean;
}

export interface ClassSource {
  readonly methods: ReadonlyMap<string, () => Method>;
  /** The fields that can change, with the value that each starts with, if the class states one. */
  readonly variables: ReadonlyMap<string, unknown>;
}

type Scoped = { readonly name: string; readonly scope?: Scope };

const classes = new WeakMap<object, ClassSource>();
const functions = new WeakMap<object, Source>();
const GLOBALS: Record<string, unknown> = { Math, Number, undefined };

/**
 * With what it inherits. A field is variable if a method of the class assigns it, or if it starts as a literal or a named
 * constant, as `hits = 0` and `slot = NONE` do.
 */
export function classSource(type: Scoped): ClassSource {
  let source = classes.get(type);
  if (source === undefined) {
    source = readClass(type);
    classes.set(type, source);
  }
  return source;
}

export function functionSource(callee: Scoped): Source | undefined {
  if (!functions.has(callee) && /^function \w+\([^)]*\) \{(?! \[native)/.test(String(callee))) {
    const node = parse(callee) as Acorn.FunctionExpression;
    functions.set(callee, sourceOf(callee.name, node, resolver(callee.scope)));
  }
  return functions.get(callee);
}

/** The variables and the fields that some code assigns. */
export function targetsIn(node: Acorn.Node): Acorn.Node[] {
  const targets: Acorn.Node[] = [];
  (require('acorn-walk') as typeof Walk).simple(node, {
    AssignmentExpression: ({ left }) => targets.push(left),
    UpdateExpression: ({ argument }) => targets.push(argument),
  });
  return targets;
}

export function nameOf(node: Acorn.Node): string {
  return node.type === 'Identifier' ? (node as Acorn.Identifier).name : '';
}

function readClass(type: Scoped): ClassSource {
  const parent: Scoped = Object.getPrototypeOf(type);
  const inherited = Object.hasOwn(parent, 'scope') ? classSource(parent) : undefined;
  const methods = new Map(inherited?.methods);
  const variables = new Map(inherited?.variables);
  const resolve = resolver(type.scope);
  const starts = (field: string, value: Acorn.Expression | null | undefined): void => {
    const stated = value && statedValue(value, resolve);
    if (field && stated) variables.set(field, stated[0]);
  };
  for (const element of (parse(type) as Acorn.ClassExpression).body.body) {
    if (element.type === 'StaticBlock' || element.static) continue;
    const name = nameOf(element.key);
    if (element.type === 'PropertyDefinition') {
      starts(name, element.value);
    } else if (element.kind === 'constructor') {
      for (const statement of element.value.body.body) {
        const step = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
        if (step?.type === 'AssignmentExpression') starts(ownField(step.left), step.right);
      }
    } else {
      let method: Method | undefined;
      const isGetter = element.kind === 'get';
      methods.set(name, () => {
        method ??= { ...sourceOf(`${type.name}.${name}`, element.value, resolve), isGetter };
        return method;
      });
      for (const field of targetsIn(element.value).map(ownField)) {
        if (field && !variables.has(field)) variables.set(field, undefined);
      }
    }
  }
  return { methods, variables };
}

function ownField(node: Acorn.Node): string {
  const { type, object, property, computed } = node as Acorn.MemberExpression;
  return type === 'MemberExpression' && object.type === 'ThisExpression' && !computed ? nameOf(property) : '';
}

/** In a list, since undefined is such a value too. */
function statedValue(node: Acorn.Expression, resolve: Source['resolve']): [unknown] | undefined {
  const isConstantName = (name: string): boolean => /^([A-Z][A-Z\d_]+|NaN|undefined)$/.test(name);
  if (node.type === 'Literal') return [node.value];
  if (node.type === 'UnaryExpression' && node.argument.type === 'Literal') {
    return [node.operator === '-' ? -Number(node.argument.value) : undefined];
  }
  if (node.type === 'Identifier' && isConstantName(node.name)) return [resolve(node.name)];
  // `Number.NaN`, or an imported name after a test runner has rewritten it.
  if (node.type === 'MemberExpression' && node.object.type === 'Identifier' && isConstantName(nameOf(node.property))) {
    return [(resolve(node.object.name) as Record<string, unknown>)[nameOf(node.property)]];
  }
  return undefined;
}

function parse(code: object): Acorn.Expression {
  return (require('acorn') as typeof Acorn).parseExpressionAt(String(code), 0, { ecmaVersion: 'latest' });
}

function sourceOf(name: string, node: Acorn.Function, resolve: Source['resolve']): Source {
  return { name, node, assigned: new Set(targetsIn(node).map(nameOf)), resolve };
}

function resolver(scope: Scope | undefined): Source['resolve'] {
  const known = new Map(Object.entries(GLOBALS));
  return (name) => {
    if (!known.has(name)) {
      if (scope === undefined) throw new Unsupported(`${name} is in a module that has no scope`);
      // Only a variable can be assigned to itself.
      const [value, isVariable] = scope(
        `[${name}, (() => { try { ${name} = ${name}; return true; } catch { return false; } })()]`,
      ) as [unknown, boolean];
      if (isVariable && typeof value !== 'function') throw new Unsupported(`${name} is a variable of its module`);
      known.set(name, value);
    }
    return known.get(name);
  };
}
