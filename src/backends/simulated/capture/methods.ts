import { inspect } from 'node:util';
import { SITE_SHIFT, WRITE_BIT } from '../stream/access-code.js';
import { type Elements, type Port, portOf } from './port.js';

/** A typed-array method: the engine's own does the work on the real array, and this counts what it touched. */
export type Method = (port: Port, site: number, args: unknown[]) => unknown;
type Callback = (...args: unknown[]) => unknown;

function native(port: Port, name: string, args: unknown[]): unknown {
  return (port.data as unknown as Record<string, Callback>)[name](...args);
}

/** A position as the methods read it: negative counts from the end. */
function position(value: unknown, length: number, absent: number): number {
  if (value === undefined) return absent;
  const index = Math.trunc(Number(value)) || 0;
  return index < 0 ? Math.max(length + index, 0) : Math.min(index, length);
}

function readRange(port: Port, site: number, start = 0, end = port.data.length): void {
  port.sweep(site << SITE_SHIFT, start, end);
}

function writeRange(port: Port, site: number, start = 0, end = port.data.length): void {
  port.sweep((site << SITE_SHIFT) | WRITE_BIT, start, end);
}

/** Counts a read of the whole view, and returns the real array. */
export function readAll(port: Port, site: number): Elements {
  readRange(port, site);
  return port.data;
}

const readsAll =
  (name: string): Method =>
  (port, site, args) => {
    const result = native(port, name, args);
    readRange(port, site);
    return result;
  };

const visits =
  (name: string): Method =>
  (port, site, [callback, thisArg]) => {
    if (typeof callback !== 'function') return native(port, name, [callback]);
    const visit = (value: unknown, index: number): unknown => {
      port.read(index, site);
      return callback.call(thisArg, value, index, port.view);
    };
    return native(port, name, [visit]);
  };

const reduces =
  (name: 'reduce' | 'reduceRight'): Method =>
  (port, site, [callback, ...initial]) => {
    if (typeof callback !== 'function') return native(port, name, [callback]);
    const { length } = port.data;
    if (initial.length === 0 && length > 0) port.read(name === 'reduce' ? 0 : length - 1, site);
    const visit = (total: unknown, value: unknown, index: number): unknown => {
      port.read(index, site);
      return callback(total, value, index, port.view);
    };
    return native(port, name, [visit, ...initial]);
  };

const searches =
  (name: 'indexOf' | 'includes'): Method =>
  (port, site, args) => {
    const result = native(port, name, args);
    const { data } = port;
    for (let i = position(args[1], data.length, 0); i < data.length; i++) {
      port.read(i, site);
      if (data[i] === args[0] || (result === true && Object.is(data[i], args[0]))) break;
    }
    return result;
  };

function* values(port: Port, site: number): Generator<unknown, undefined> {
  for (let i = 0; i < port.data.length; i++) {
    port.read(i, site);
    yield port.data[i];
  }
}

/** The methods that give out no view. */
export const METHODS: Record<string | symbol, Method> = {
  at(port, site, args) {
    const relative = Math.trunc(Number(args[0])) || 0;
    port.read(relative < 0 ? relative + port.data.length : relative, site);
    return native(port, 'at', args);
  },
  fill(port, site, args) {
    native(port, 'fill', args);
    const { length } = port.data;
    writeRange(port, site, position(args[1], length, 0), position(args[2], length, length));
    return port.view;
  },
  set(port, site, [source, offset]) {
    const from = portOf(source);
    const elements = (from?.data ?? source) as ArrayLike<unknown>;
    native(port, 'set', [elements, offset]);
    const start = Math.trunc(Number(offset)) || 0;
    for (let i = 0; i < elements.length; i++) {
      from?.read(i, site);
      port.write(start + i, site);
    }
  },
  copyWithin(port, site, args) {
    native(port, 'copyWithin', args);
    const { length } = port.data;
    const to = position(args[0], length, 0);
    const from = position(args[1], length, 0);
    const count = Math.min(position(args[2], length, length) - from, length - to);
    for (let n = 0; n < count; n++) {
      const i = to > from ? count - 1 - n : n;
      port.read(from + i, site);
      port.write(to + i, site);
    }
    return port.view;
  },
  slice(port, site, args) {
    const { length } = port.data;
    readRange(port, site, position(args[0], length, 0), position(args[1], length, length));
    return native(port, 'slice', args);
  },
  reverse(port, site) {
    port.data.reverse();
    for (let low = 0, high = port.data.length - 1; low < high; low++, high--) {
      port.read(low, site);
      port.read(high, site);
      port.write(low, site);
      port.write(high, site);
    }
    return port.view;
  },
  // The engine sorts shared memory in a private copy, so the region sees one pass in and one out.
  sort(port, site, args) {
    native(port, 'sort', args);
    readRange(port, site);
    writeRange(port, site);
    return port.view;
  },
  indexOf: searches('indexOf'),
  includes: searches('includes'),
  lastIndexOf(port, site, args) {
    const found = native(port, 'lastIndexOf', args) as number;
    const last = port.data.length - 1;
    const from = args.length > 1 ? Math.trunc(Number(args[1])) || 0 : last;
    for (let i = from < 0 ? last + 1 + from : Math.min(from, last); i >= Math.max(found, 0); i--) port.read(i, site);
    return found;
  },
  values,
  [Symbol.iterator]: values,
  *entries(port, site) {
    let index = 0;
    for (const value of values(port, site)) yield [index++, value];
  },
  keys: (port) => port.data.keys(),
  reduce: reduces('reduce'),
  reduceRight: reduces('reduceRight'),
  ...Object.fromEntries(
    ['forEach', 'map', 'filter', 'every', 'some', 'find', 'findIndex', 'findLast', 'findLastIndex'].map((name) => [
      name,
      visits(name),
    ]),
  ),
  ...Object.fromEntries(
    ['join', 'toString', 'toLocaleString', 'toReversed', 'toSorted', 'with'].map((name) => [name, readsAll(name)]),
  ),
  toJSON: readAll,
  // Printing a view is debugging, not the kernel's work.
  [inspect.custom]: (port) => port.data,
};
