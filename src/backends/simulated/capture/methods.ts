import { SITE_SHIFT, WRITE_BIT } from '../stream/access-code.js';
import { type Call, type Callee, functionsOf, type Model, modelFor, plain, wholeNumber } from './model.js';
import { type Port, portOf } from './port.js';
import { countIfShared } from './task-views.js';
import { CountingIterator, countBeside } from './view.js';

/** A typed-array method, called on a view: the engine's own does the work, and this counts what it touched. */
type Method = (port: Port, call: Call) => unknown;

const TYPED_ARRAY_PROTOTYPE: Float64Array = Object.getPrototypeOf(Float64Array.prototype);

/** A position as the methods read it: negative counts from the end. */
function position(value: unknown, length: number, absent: number): number {
  if (value === undefined) return absent;
  const index = wholeNumber(value);
  return index < 0 ? Math.max(length + index, 0) : Math.min(index, length);
}

/** For a method whose accesses follow from its arguments and its result. */
const after =
  (count: (port: Port, site: number, args: unknown[], result: unknown) => void): Method =>
  (port, call) => {
    const result = plain(call);
    count(port, call.site, call.args, result);
    return result;
  };

const readsAll = after((port, site) => port.readAll(site));

const visits: Method = (port, call) => {
  const [callback, thisArg] = call.args;
  if (typeof callback !== 'function') return plain(call);
  const visit = (value: unknown, index: number): unknown => {
    port.read(index, call.site);
    return Reflect.apply(callback, thisArg, [value, index, port.data]);
  };
  return plain({ ...call, args: [visit] });
};

const reduces =
  (fromTheRight: boolean): Method =>
  (port, call) => {
    const [callback, ...initial] = call.args;
    if (typeof callback !== 'function') return plain(call);
    const { length } = port.data;
    if (initial.length === 0 && length > 0) port.read(fromTheRight ? length - 1 : 0, call.site);
    const visit = (total: unknown, value: unknown, index: number): unknown => {
      port.read(index, call.site);
      return callback(total, value, index, port.data);
    };
    return plain({ ...call, args: [visit, ...initial] });
  };

const searches = after((port, site, [wanted, from], result) => {
  const { data } = port;
  for (let i = position(from, data.length, 0); i < data.length; i++) {
    port.read(i, site);
    if (data[i] === wanted || (result === true && Object.is(data[i], wanted))) break;
  }
});

export const VISITING_METHODS = 'forEach map filter every some find findIndex findLast findLastIndex'.split(' ');

const METHODS: Record<string, Method> = {
  at: after((port, site, [index]) => {
    const relative = wholeNumber(index);
    port.read(relative < 0 ? relative + port.data.length : relative, site);
  }),
  fill: after((port, site, [, start, end]) => {
    const { length } = port.data;
    port.sweep((site << SITE_SHIFT) | WRITE_BIT, position(start, length, 0), position(end, length, length));
  }),
  copyWithin: after((port, site, args) => {
    const { length } = port.data;
    const to = position(args[0], length, 0);
    const from = position(args[1], length, 0);
    const count = Math.min(position(args[2], length, length) - from, length - to);
    for (let n = 0; n < count; n++) {
      const i = to > from ? count - 1 - n : n;
      port.read(from + i, site);
      port.write(to + i, site);
    }
  }),
  slice: after((port, site, [start, end]) => {
    const { length } = port.data;
    port.sweep(site << SITE_SHIFT, position(start, length, 0), position(end, length, length));
  }),
  reverse: after((port, site) => {
    for (let low = 0, high = port.data.length - 1; low < high; low++, high--) {
      port.read(low, site);
      port.read(high, site);
      port.write(low, site);
      port.write(high, site);
    }
  }),
  // The engine sorts shared memory in a private copy, so the region sees one pass in and one out.
  sort: after((port, site) => {
    port.readAll(site);
    port.sweep((site << SITE_SHIFT) | WRITE_BIT);
  }),
  indexOf: searches,
  includes: searches,
  lastIndexOf: after((port, site, args, found) => {
    const last = port.data.length - 1;
    const from = args.length > 1 ? wholeNumber(args[1]) : last;
    const end = Math.max(found as number, 0);
    for (let i = from < 0 ? last + 1 + from : Math.min(from, last); i >= end; i--) port.read(i, site);
  }),
  subarray: (port, call) => countBeside(port, plain(call) as Float64Array),
  values: (port, { site }) => new CountingIterator(port, site, false),
  entries: (port, { site }) => new CountingIterator(port, site, true),
  keys: (_, call) => plain(call),
  reduce: reduces(false),
  reduceRight: reduces(true),
  ...Object.fromEntries(VISITING_METHODS.map((name) => [name, visits])),
  ...Object.fromEntries(
    ['join', 'toString', 'toLocaleString', 'toReversed', 'toSorted', 'with'].map((name) => [name, readsAll]),
  ),
};

/** The target, the source or both may be views. */
const set: Model = (call) => {
  const { receiver, args, site } = call;
  plain(call);
  const [target, source] = [portOf(receiver), portOf(args[0])];
  if (!target) return source?.readAll(site);
  const start = wholeNumber(args[1]);
  const { length } = args[0] as ArrayLike<unknown>;
  for (let i = 0; i < length; i++) {
    source?.read(i, site);
    target.write(start + i, site);
  }
};

/** `new Type(view)` copies, and `new Type(buffer)` may give another view of a region. */
const construct: Model = (call) => {
  const made = plain(call);
  portOf(call.args[0])?.readAll(call.site);
  return typeof call.args[0] === 'object' ? countIfShared(made) : made;
};

const TYPED_ARRAY: Callee = Object.getPrototypeOf(Float64Array);
const ARRAY_TYPES = functionsOf(
  globalThis,
  Object.getOwnPropertyNames(globalThis).filter((name) => name.endsWith('Array')),
).filter((Type) => Object.getPrototypeOf(Type) === TYPED_ARRAY);

export const TYPED_ARRAY_MODELS: [Callee, Model][] = [
  ...Object.entries(METHODS).flatMap(([name, method]) =>
    modelFor(functionsOf(TYPED_ARRAY_PROTOTYPE, [name]), (call) => {
      const port = portOf(call.receiver);
      return port ? method(port, call) : plain(call);
    }),
  ),
  [TYPED_ARRAY_PROTOTYPE.set, set],
  ...modelFor([...ARRAY_TYPES, DataView], construct),
];

export const METHOD_NAMES: ReadonlySet<string> = new Set([...Object.keys(METHODS), 'set']);
