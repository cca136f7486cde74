/**
 * Gives the parts of one machine their own copies of their methods, in which `this` is a constant.
 *
 * V8 compiles a method once for all the objects of its class, so it has to load and test the shape of a cache, and every
 * feature that may be off, on each access. In a closure that exists only once, it takes the captured `this` for a
 * constant, and with it every field that was assigned only in the constructor. Ways and masks then become immediates,
 * tables lie at fixed addresses, and the branches of absent features are dropped. The source is the same, so the results
 * are too.
 */

import type { Scope } from './subset/scope.js';

type Part = Record<string, unknown>;

const METHOD_HEAD = /^(\w+)(\([^)]*\))\s*(?=\{)/;
const CONSTANT_NAME = /(?<![.\w])[A-Z][A-Z\d_]+\b/g;

const specialised = new WeakSet<object>();
/** Makes every copy's text unique, since V8 would share the code of equal texts. */
let copies = 0;

/** Specialises some parts, and all those that they refer to. */
export function specialise(...lists: readonly unknown[][]): void {
  for (const part of lists.flat()) specialiseRole([part]);
}

/**
 * Several objects in one role, such as the controllers of all sockets, share a copy in which `this` varies, because
 * compiling one for each would cost more than it saves.
 */
function specialiseRole(role: readonly unknown[]): void {
  const parts = [...new Set(role)].filter(isWilling);
  if (parts.length === 0) return;
  const prototype = Object.getPrototypeOf(parts[0]);
  const own = ownPrototype(prototype, parts.length === 1 ? parts[0] : undefined);
  const alike = parts.filter((part) => Object.getPrototypeOf(part) === prototype);
  for (const part of alike) specialised.add(Object.setPrototypeOf(part, own));
  for (const field of Object.keys(parts[0])) specialiseRole(alike.flatMap((part) => partsIn(part[field])));
}

function isWilling(value: unknown): value is Part {
  return (
    typeof value === 'object' &&
    value?.constructor !== undefined &&
    'scope' in value.constructor &&
    !specialised.has(value)
  );
}

function partsIn(value: unknown): unknown[] {
  // Asking for its buffer moves a small table off the heap, where its address is fixed.
  if (ArrayBuffer.isView(value) && value.buffer) return [];
  return Array.isArray(value) && isWilling(value[0]) ? value : isWilling(value) ? [value] : [];
}

function ownPrototype(prototype: Part, only: Part | undefined): object {
  const own = Object.create(prototype);
  for (let level = prototype; Object.hasOwn(level.constructor, 'scope'); level = Object.getPrototypeOf(level)) {
    const methods = Object.entries(Object.getOwnPropertyDescriptors(level)).flatMap(([name, { value }]) => {
      const text =
        typeof value === 'function' && name !== 'constructor' && value === prototype[name] ? String(value) : '';
      if (METHOD_HEAD.exec(text)?.[1] !== name || /\bsuper\b/.test(text)) return [];
      return only ? text.replace(METHOD_HEAD, '$1: $2 => ') : text;
    });
    Object.assign(own, compile((level.constructor as unknown as { scope: Scope }).scope, methods.join(',\n'), only));
  }
  return own;
}

/** An imported number is a variable to V8, so each is captured as a parameter instead. */
function compile(scope: Scope, methods: string, only: Part | undefined): unknown {
  try {
    const names = [...new Set(methods.match(CONSTANT_NAME))].join(',');
    const values = names.replace(/\w+/g, "typeof $& === 'undefined' ? undefined : $&");
    const make = `(only) => (function (${names}) { return {\n${methods}\n}; }).call(only, ${values}) // ${copies++}`;
    return (scope(make) as (only: unknown) => unknown)(only);
  } catch (error) {
    // Under --disallow-code-generation-from-strings the shared methods serve.
    if (error instanceof EvalError) return {};
    throw error;
  }
}
