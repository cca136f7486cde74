import { inspect } from 'node:util';
import { arg, defineKernel } from 'homenode';

const kernel = (name, args, run) => defineKernel({ module: import.meta.url, name, args, run });
const value = arg.value();
const text = arg.out(Uint8Array);

/** All that a program can tell about a value: its types, its contents, and which of its parts are the same object. */
export function describe(root) {
  const seen = new Map();
  const visit = (item) => {
    if (typeof item !== 'object' || item === null) return inspect(item);
    if (seen.has(item)) return `#${seen.get(item)}`;
    seen.set(item, seen.size);
    return [item.constructor?.name, ...partsOf(item).map(visit)];
  };
  return JSON.stringify(visit(root));
}

function partsOf(item) {
  if (ArrayBuffer.isView(item)) return [item.byteOffset, item.byteLength, item.buffer];
  if ('byteLength' in Object.getPrototypeOf(item)) return [Buffer.from(item).toString('hex')];
  if (item instanceof Blob) return [item.size, item.type];
  if (item instanceof Error) return [item.message, item.cause];
  if (item instanceof Map || item instanceof Set) return [...item.entries()].flat();
  return [item instanceof RegExp ? String(item) : item.length, ...Object.entries(item).flat(), unboxed(item)];
}

const unboxed = (item) => ([Date, Number, String, Boolean].some((Type) => item instanceof Type) ? item.valueOf() : 0);

export const tell = kernel('tell', { value, text }, ({ value, text }) => {
  for (const [i, byte] of Buffer.from(describe(value)).entries()) text[i] = byte;
});

export const handOn = kernel('handOn', { value, text }, (args, { spawn }) => spawn(tell, args));

export const bits = kernel('bits', { value, out: arg.out(Float64Array) }, ({ value, out }) => {
  out[0] = new Uint32Array(value.buffer)[0];
  out[1] = value.buffer.byteLength;
});

/** Adds its number to its own cell, and has two children do so in theirs. */
export const count = kernel('count', { value }, ({ value: { cells, at, depth } }, { spawn }) => {
  Atomics.add(cells, at, at);
  for (let i = 0; depth > 0 && i < 2; i++) spawn(count, { value: { cells, at: 2 * at + i, depth: depth - 1 } });
});
