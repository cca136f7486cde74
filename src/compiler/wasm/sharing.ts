// Puts fields into an object's record, where compiled code finds them.
import type { Host } from './host.js';
import { FLOAT, INT, type Type, WHOLE } from './values.js';

type Fields = Record<string, unknown>;

interface Accessors {
  get(): unknown;
  set(value: never): void;
}

/** From now on, an assignment to the field throws, where it would otherwise go unnoticed by compiled code. */
export function lock(owner: object, name: string): void {
  if (Object.isExtensible(owner) && (Object.hasOwn(owner, name) || !(name in owner))) {
    Object.defineProperty(owner, name, { writable: false });
  }
}

export function copyToRecord(host: Host, owner: object, name: string, type: Type): void {
  accessorsOf(host, owner, name, type).set((owner as Fields)[name] as never);
}

/** JavaScript goes on using the field as before, but it is kept in the record. */
export function moveToRecord(host: Host, owner: object, name: string, type: Type): void {
  const accessors = accessorsOf(host, owner, name, type);
  accessors.set((owner as Fields)[name] as never);
  Object.defineProperty(owner, name, accessors);
}

/** For a field that compiled code takes to be undefined for good. */
export function keepUndefined(owner: object, name: string): void {
  Object.defineProperty(owner, name, {
    get: () => undefined,
    set: (value: unknown) => value === undefined || refuse(owner, name, value),
  });
}

/** Redefining a field turns its object into a hash table. V8 gives it a fixed layout again if it serves as a prototype. */
export function restoreLayout(owner: object): void {
  const heir = Object.create(owner);
  const look = (): unknown => heir.absent;
  for (let time = 0; time < 16; time++) look();
}

function accessorsOf(host: Host, owner: object, name: string, type: Type): Accessors {
  const record = host.recordOf(owner);
  const at = 2 * Object.keys(owner).indexOf(name);
  if (type === FLOAT) {
    const float = new Float64Array(record.buffer, record.byteOffset + 4 * at, 1);
    return {
      get: () => float[0],
      set: (value: number) => {
        float[0] = typeof value === 'number' ? value : refuse(owner, name, value);
      },
    };
  }
  if (type === WHOLE || type === INT) {
    return {
      get: () => (record[at + 1] === record[at] >> 31 ? record[at] : record[at + 1] * 2 ** 32 + (record[at] >>> 0)),
      set: (value: number) => {
        if (!Number.isSafeInteger(value)) refuse(owner, name, value);
        record[at] = value;
        record[at + 1] = (value | 0) === value ? value >> 31 : Math.floor(value / 2 ** 32);
      },
    };
  }
  if (type.kind === 'table') {
    // Only JavaScript replaces a table. If the new one is not in the arena, that is crowded and compiled code has stopped.
    let table: unknown;
    return {
      get: () => table,
      set: (value: unknown) => {
        table = value;
        record[at] = host.encode(value) ?? (host.arena.isCrowded ? 0 : refuse(owner, name, value));
      },
    };
  }
  const decode = host.decoder(type);
  const expected = typeof (owner as Fields)[name];
  return {
    get: () => decode(record[at]),
    set: (value: unknown) => {
      record[at] = typeof value === expected ? (host.encode(value) as number) : refuse(owner, name, value);
    },
  };
}

function refuse(owner: object, name: string, value: unknown): never {
  throw new TypeError(`${owner.constructor.name}.${name} was compiled for other values than ${value}`);
}
