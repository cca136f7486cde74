import { types } from 'node:util';
import { C_ELEMENTS, field, type Kind, TAGS } from './form/frame.js';
import { EXACT_FUNCTIONS, type Input } from './form/step.js';

/** By prototype, since a subclass may give `length` a meaning of its own. */
const ARRAY_KINDS = new Map<unknown, Kind>([
  ...Object.keys(C_ELEMENTS).map((name) => [Reflect.get(globalThis, name).prototype, name] as [unknown, Kind]),
  [Buffer.prototype, 'Uint8Array'],
]);
const FUNCTION_KINDS = new Map<unknown, Kind>(EXACT_FUNCTIONS.map((name) => [Math[name], name]));

/** Stands for a property that cannot be read once for a whole loop. */
const UNREADABLE = Symbol('unreadable');

type Numbers = Float64Array & { undefined?: unknown };

/** A property, unless reading it would run code of the user's, or throw. */
export function readProperty(owner: unknown, key: string): unknown {
  if (Object(owner) !== owner) return UNREADABLE;
  for (let holder = owner as object | null; holder; holder = Object.getPrototypeOf(holder)) {
    if (types.isProxy(holder)) return UNREADABLE;
    const found = Object.getOwnPropertyDescriptor(holder, key);
    if (found) return 'value' in found ? found.value : UNREADABLE;
  }
  return undefined;
}

/** Undefined for a value that C cannot take. */
export function kindOf(value: unknown): Kind | undefined {
  switch (typeof value) {
    case 'number':
      return Object.is(value | 0, value) ? 'integer' : 'number';
    case 'object':
      if (!ArrayBuffer.isView(value) || (value as Numbers).undefined !== undefined) return undefined;
      return ARRAY_KINDS.get(Object.getPrototypeOf(value));
    case 'boolean':
      return 'boolean';
    case 'undefined':
      return 'undefined';
    default:
      return FUNCTION_KINDS.get(value);
  }
}

export function whyNoKind({ path }: Input, value: unknown): string {
  const name = path.join('.');
  if (value === UNREADABLE) return `${name} is not a plain property of an object`;
  if (typeof value === 'function')
    return `it calls ${name}, which is not a function of the program's own modules that never changes`;
  if (Array.isArray(value)) return `${name} is a plain array, and only typed arrays are compiled`;
  if (!ArrayBuffer.isView(value))
    return `${name} is ${value === null ? 'null' : `of type ${typeof value}`}, not a number or a typed array`;
  if ((value as Numbers).undefined !== undefined) return `something was stored in ${name} at the index undefined`;
  return `${name} is a ${value.constructor.name}, which is not compiled`;
}

/** Writes the values to the frame, and adds the typed arrays among them to the call's pointers. */
export function fillFrame(frame: Float64Array, values: readonly unknown[], pointers: ArrayBufferView[]): void {
  for (let input = 0; input < values.length; input++) {
    const value = values[input];
    frame[field(input, 'tag')] = TAGS.absent;
    if (typeof value === 'object') {
      pointers.push(value as Numbers);
      frame[field(input, 'length')] = (value as Numbers).length;
      frame[field(input, 'same')] = values.indexOf(value);
    } else if (typeof value !== 'function') frame[field(input, 'value')] = Number(value);
  }
}

/** Replaces the values that the loop has changed. */
export function readFrame(frame: Float64Array, values: unknown[]): void {
  for (let input = 0; input < values.length; input++) {
    const tag = frame[field(input, 'tag')];
    if (tag === TAGS.absent) continue;
    const number = frame[field(input, 'value')];
    const value = tag === TAGS.number ? number : tag === TAGS.boolean ? number !== 0 : undefined;
    if (typeof values[input] === 'object') (values[input] as Numbers).undefined = value;
    else values[input] = value;
  }
}
