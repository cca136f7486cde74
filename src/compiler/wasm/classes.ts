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
const ASSIGNED_FIELD = /(?:\+\+|--)this\.(\w+)\b(?![.[])|this\.(\w+)(?:\+\+|--| ?(?:[-+*/%&|^?]{0,2}|<<|>>>?)=(?!=))/g;
/** A constant may be another object's property: `Number.NaN`, or an imported name that a test runner has rewritten. */
const STATED_FIELD =
  /^\s*(?:this\.)?(\w+) = (-?[\d.]+|true|false|undefined|void 0|['"]\w*['"]|(?:(?:Number|__\w+)\.)?(?:[A-Z][A-Z\d_]+|NaN));$/gm;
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
    const node = parse(String(callee)) as Acorn.FunctionExpression;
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

/** Only the methods that get compiled are parsed, since parsing would otherwise take as long as all the rest. */
function readClass(type: Scoped): ClassSource {
  const parent: Scoped = Object.getPrototypeOf(type);
  const inherited = Object.hasOwn(parent, 'scope') ? classSource(parent) : undefined;
  const methods = new Map(inherited?.methods);
  const variables = new Map(inherited?.variables);
  const resolve = resolver(type.scope);
  let rest = String(type);
  for (const [name, { value, get }] of Object.entries(
    Object.getOwnPropertyDescriptors(Reflect.get(type, 'prototype')),
  )) {
    if (name === 'constructor') continue;
    const text = String(get ?? value);
    let method: Method | undefined;
    methods.set(name, () => {
      const node = (): Acorn.Function =>
        ((parse(`{${text}}`) as Acorn.ObjectExpression).properties[0] as Acorn.Property)
          .value as Acorn.FunctionExpression;
      method ??= { ...sourceOf(`${type.name}.${name}`, node(), resolve), isGetter: get !== undefined };
      return method;
    });
    for (const [, before, after] of text.matchAll(ASSIGNED_FIELD)) {
      if (!variables.has(before ?? after)) variables.set(before ?? after, undefined);
    }
    rest = rest.replace(text, '');
  }
  for (const [, field, value] of rest.matchAll(STATED_FIELD)) variables.set(field, type.scope?.(value));
  return { methods, variables };
}

function parse(text: string): Acorn.Expression {
  return (require('acorn') as typeof Acorn).parseExpressionAt(text, 0, { ecmaVersion: 'latest' });
}

function sourceOf(name: string, node: Acorn.Function, resolve: Source['resolve']): Source {
  return { name, node, assigned: new Set(targetsIn(node).map(nameOf)), resolve };
}

function resolver(scope: Scope | undefined): Source['resolve'] {
  const known = new Map(Object.entries(GLOBALS));
  return (name) => {
    if (!known.has(name)) {
      if (scope === undefined) throw new Unsupported(`${name} is in a module that has no scope`);
      if (name === 'code') throw new Unsupported("the scope's own parameter hides the module's code");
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
