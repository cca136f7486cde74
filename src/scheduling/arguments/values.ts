/** Copies a value exactly as `structuredClone` does: as bytes where bytes can hold it, and otherwise as a clone. */

import { types } from 'node:util';
import { Deserializer, Serializer } from 'node:v8';

export class PackedValue {
  constructor(
    /** The value's size; for a clone, an estimate that leaves out shared memory. */
    readonly byteLength: number,
    readonly bytes: Uint8Array | undefined,
    /** In place of `bytes`, for a value that holds shared memory, a Blob or some other object of the platform. */
    readonly clone?: unknown,
  ) {}
}

/** Throws what `structuredClone` throws. */
export function packValue(value: unknown): PackedValue {
  if (survey(value).isPlain) return serialise(value);
  // Cloning calls the getters, refuses what it must, and turns instances of classes into plain objects.
  const clone = structuredClone(value);
  const { isPlain, size } = survey(clone);
  return isPlain ? serialise(clone) : new PackedValue(size, undefined, clone);
}

/** The shared memory that a clone holds. */
export function sharedBuffersIn(clone: unknown): SharedArrayBuffer[] {
  return [...survey(clone).seen].filter((object) => types.isSharedArrayBuffer(object));
}

export function unpackValue(bytes: Uint8Array): unknown {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}

/** Not `v8.serialize`, which cuts a view loose from its buffer and gives it back at some offset in another one. */
function serialise(value: unknown): PackedValue {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  const bytes = serializer.releaseBuffer();
  return new PackedValue(bytes.length, bytes);
}

/**
 * Whether the value is made only of what V8 serialises by itself. Asking V8 will not do: from Node 22 on it takes a
 * Blob for an empty object.
 */
function survey(root: unknown): { isPlain: boolean; size: number; seen: ReadonlySet<object> } {
  const seen = new Set<object>();
  let isPlain = true;
  let size = 0;
  const meet = (value: unknown): void => {
    size += typeof value === 'string' ? value.length : 8;
    if (typeof value === 'function' || typeof value === 'symbol') isPlain = false;
    else if (typeof value === 'object' && value !== null) seen.add(value);
  };
  meet(root);
  // A set's iterator also visits what is added meanwhile.
  for (const object of seen) {
    if (types.isProxy(object)) isPlain = false;
    else if (Array.isArray(object)) for (const item of Object.values(object)) meet(item);
    else if (ArrayBuffer.isView(object)) meet(object.buffer);
    else if (isRecord(object)) {
      for (const key of Object.keys(object)) {
        const property = Object.getOwnPropertyDescriptor(object, key);
        if (property?.get) isPlain = false;
        meet(property?.value);
      }
    } else if (types.isArrayBuffer(object)) size += object.byteLength;
    else if (types.isMap(object) || types.isSet(object)) {
      for (const [key, item] of object.entries()) {
        meet(key);
        if (item !== key) meet(item);
      }
    } else if (!types.isDate(object) && !types.isRegExp(object)) isPlain = false;
  }
  return { isPlain, size, seen };
}

function isRecord(object: object): boolean {
  return Object.getPrototypeOf(object) === Object.prototype;
}
