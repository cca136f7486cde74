import { format, inspect, types } from 'node:util';
import { estimated, portsIn, withEstimate } from './estimate.js';
import { type Callee, functionsOf, type Model, modelFor, plain } from './model.js';
import { portOf } from './port.js';
import { countIfShared } from './task-views.js';
import { CountingIterator, countBeside, values, withoutHiddenKeys } from './view.js';

const names = (list: string): string[] => list.split(' ');

const GENERATOR_PROTOTYPE = Object.getPrototypeOf(function* () {}).prototype;
const ITERATOR_PROTOTYPES = [[], new Map(), new Set()].map((owner) => Object.getPrototypeOf(owner.values()));
const KEEPING_PROTOTYPES = [Map, Set, WeakMap, WeakSet, WeakRef, Promise].map(({ prototype }) => prototype);
const SCALAR_PROTOTYPES = [Number, BigInt, String, RegExp, Date, Object].map(({ prototype }) => prototype);

/** These may hold a view or ask about its shape, but read no element. Printing is debugging, not the kernel's work. */
const HARMLESS: Callee[] = [
  ...[Math, Number, Symbol, Date, console, types, GENERATOR_PROTOTYPE, CountingIterator.prototype]
    .concat(ITERATOR_PROTOTYPES, KEEPING_PROTOTYPES, SCALAR_PROTOTYPES)
    .flatMap((owner) => functionsOf(owner)),
  ...functionsOf(Object, names('keys is hasOwn create freeze seal preventExtensions isFrozen isSealed isExtensible')),
  ...functionsOf(Object, names('getPrototypeOf setPrototypeOf getOwnPropertyNames')),
  ...functionsOf(Reflect, names('has getPrototypeOf setPrototypeOf isExtensible deleteProperty')),
  ...[Object, Array, Boolean, BigInt, Symbol, Date, RegExp, WeakRef, WeakMap, WeakSet, Array.isArray, Array.of],
  ...[Error, TypeError, RangeError, SyntaxError, Error.captureStackTrace],
  ...[ArrayBuffer.isView, Buffer.isBuffer, Buffer.byteLength, inspect, format],
];

/** The view's own iterator counts these; it only needs the site. */
const iterates: Model = (call) => {
  const port = portOf(call.args[0]);
  if (port) port.site = call.site;
  return plain(call);
};

const readsFirst: Model = (call) => {
  portOf(call.args[0])?.readAll(call.site);
  return plain(call);
};

const accessesByKey =
  (how: 'read' | 'write'): Model =>
  (call) => {
    const port = portOf(call.args[0]);
    return plain(port ? { ...call, args: call.args.with(1, port[how](call.args[1], call.site)) } : call);
  };

const assign: Model = (call) => {
  if (portOf(call.args[0])) return estimated(call);
  for (const source of call.args) portOf(source)?.readAll(call.site);
  return plain(call);
};

const stringify: Model = (call) => {
  for (const port of portsIn([call.args[0]])) port.readAll(call.site);
  return plain(call);
};

/** The clone of a view shares its memory. One inside another value cannot be found again in the clone. */
const clone: Model = (call) => {
  const port = portOf(call.args[0]);
  if (port) return countBeside(port, readsFirst(call) as Float64Array);
  return withEstimate(portsIn([call.args[0]]), call.site, () => plain(call));
};

export const BUILT_IN_MODELS: [Callee, Model][] = [
  ...modelFor(HARMLESS, plain),
  ...modelFor([Array.from, Float64Array.from, Set, Map, Object.fromEntries], iterates),
  ...modelFor([Object.values, Object.entries, String, Number], readsFirst),
  ...modelFor([Reflect.ownKeys, Object.getOwnPropertySymbols], (call) =>
    withoutHiddenKeys(call.args[0], plain(call) as PropertyKey[]),
  ),
  ...modelFor([Object.defineProperty, Object.getOwnPropertyDescriptor, Reflect.defineProperty], (call) =>
    portOf(call.args[0]) ? estimated(call) : plain(call),
  ),
  ...modelFor([Buffer.prototype.subarray, Buffer.prototype.slice], (call) => countIfShared(plain(call))),
  [Buffer.from, (call) => countIfShared(readsFirst(call))],
  [values, (call) => iterates({ ...call, args: [call.receiver] })],
  [Reflect.get, accessesByKey('read')],
  [Reflect.set, accessesByKey('write')],
  [Object.assign, assign],
  [JSON.stringify, stringify],
  [structuredClone, clone],
];
