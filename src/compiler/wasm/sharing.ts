// Makes JavaScript objects agree with what compiled code assumes of their fields.
import type { Host } from './host.js';
import { FLOAT, INT, type Type, WHOLE } from './values.js';

// Views on an object's record. Its accessors find them here, so that all the objects of a class can share accessors.
const WORDS = Symbol('words');
const FLOATS = Symbol('floats');
const TABLES = Symbol('tables');

interface Owner {
  [name: string]: unknown;
  [WORDS]: Int32Array;
  [FLOATS]: Float64Array;
  /** By field. */
  [TABLES]: unknown[];
}

export interface Accessors {
  get(this: Owner): unknown;
  set(this: Owner, value: never): void;
}

/** How a field is to be defined. An assignment to a `locked` one throws, where compiled code would not notice it. */
export type Sharing = Accessors | 'locked';

/** Redefines some fields, and keeps their values. Returns what makes ordinary fields of the accessors again. */
export function share(host: Host, object: object, sharings: ReadonlyMap<string, Sharing>): () => void {
  const owner = object as Owner;
  const moved = (): [string, unknown][] =>
    Object.keys(owner).flatMap((name) => (typeof sharings.get(name) === 'object' ? [[name, owner[name]]] : []));
  const values = moved();
  redefine(owner, (name, field) => {
    const sharing = sharings.get(name);
    if (sharing === undefined) return field;
    return sharing === 'locked' ? { ...field, writable: false } : { enumerable: true, configurable: true, ...sharing };
  });
  for (const [name, sharing] of sharings) {
    if (!(name in owner))
      Object.defineProperty(owner, name, { configurable: true, ...(sharing !== 'locked' && sharing) });
  }
  Object.defineProperties(owner, viewsOn(host.recordOf(owner)));
  for (const [name, value] of values) owner[name] = value;
  return () => {
    const latest = new Map(moved());
    const plain = { enumerable: true, configurable: true, writable: true };
    redefine(owner, (name, field) => (latest.has(name) ? { ...plain, value: latest.get(name) } : field));
  };
}

/** V8 makes a hash table of an object whose field changes its kind, unless all the later fields go first and come back. */
function redefine(owner: Owner, change: (name: string, field: PropertyDescriptor) => PropertyDescriptor): void {
  const fields = Reflect.ownKeys(owner).map((key) => [key, Object.getOwnPropertyDescriptor(owner, key)] as const);
  const kept = fields.filter(([key]) => typeof key === 'string') as [string, PropertyDescriptor][];
  for (const [key] of fields.toReversed()) Reflect.deleteProperty(owner, key);
  for (const [name, field] of kept) Object.defineProperty(owner, name, change(name, field));
}

/** For a constant that differs between alike objects. */
export function copyToRecord(host: Host, owner: object, name: string, type: Type): void {
  const views = Object.create(null, viewsOn(host.recordOf(owner)));
  accessorsOf(host, owner, name, type).set.call(views, (owner as Owner)[name] as never);
}

/** For a field that compiled code takes to be undefined for good. */
export function keepingUndefined(owner: object, name: string): Accessors {
  return { get: () => undefined, set: (value: unknown) => value === undefined || refuse(owner, name, value) };
}

/** They keep a field in the record, and serve every object that has the layout of this one. */
export function accessorsOf(host: Host, sample: object, name: string, type: Type): Accessors {
  const index = Object.keys(sample).indexOf(name);
  const at = 2 * index;
  if (type === FLOAT) {
    return {
      get() {
        return this[FLOATS][index];
      },
      set(value: number) {
        this[FLOATS][index] = typeof value === 'number' ? value : refuse(sample, name, value);
      },
    };
  }
  if (type === WHOLE || type === INT) {
    return {
      get() {
        const words = this[WORDS];
        return words[at + 1] === words[at] >> 31 ? words[at] : words[at + 1] * 2 ** 32 + (words[at] >>> 0);
      },
      set(value: number) {
        if (!Number.isSafeInteger(value)) refuse(sample, name, value);
        const words = this[WORDS];
        words[at] = value;
        words[at + 1] = (value | 0) === value ? value >> 31 : Math.floor(value / 2 ** 32);
      },
    };
  }
  if (type.kind === 'table') {
    // Only JavaScript replaces a table. If the new one is not in the arena, that is crowded and compiled code has stopped.
    return {
      get() {
        return this[TABLES][index];
      },
      set(value: unknown) {
        this[WORDS][at] = host.encode(value) ?? (host.arena.isCrowded ? 0 : refuse(sample, name, value));
        this[TABLES][index] = value;
      },
    };
  }
  const decode = host.decoder(type);
  const expected = typeof (sample as Owner)[name];
  return {
    get() {
      return decode(this[WORDS][at]);
    },
    set(value: unknown) {
      this[WORDS][at] = typeof value === expected ? (host.encode(value) as number) : refuse(sample, name, value);
    },
  };
}

function viewsOn(record: Int32Array): PropertyDescriptorMap {
  const floats = new Float64Array(record.buffer, record.byteOffset, record.length / 2);
  const hidden = (value: unknown): PropertyDescriptor => ({ value, configurable: true });
  return { [WORDS]: hidden(record), [FLOATS]: hidden(floats), [TABLES]: hidden([]) };
}

function refuse(owner: object, name: string, value: unknown): never {
  throw new TypeError(`${owner.constructor.name}.${name} was compiled for other values than ${value}`);
}
