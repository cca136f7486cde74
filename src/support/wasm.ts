import { endianness } from 'node:os';

declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
  validate(binary: Uint8Array): boolean;
};

/** A module's exports; undefined under `--jitless`, on a processor without SIMD, or with too little address space. */
export function instantiate<Exports>(binary: Uint8Array): Exports | undefined {
  // Its memory is little-endian everywhere, so typed arrays over it would be wrong on any other host.
  if (endianness() !== 'LE') return undefined;
  if (typeof WebAssembly === 'undefined' || !WebAssembly.validate(binary)) return undefined;
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as Exports;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
