import { endianness } from 'node:os';
import { freeAddressSpace } from './address-space.js';

declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
  validate(binary: Uint8Array): boolean;
};

/** V8 reserves 10 GiB of address space for each memory. Under a limit, as much again must be left for all the rest. */
const LEAST_ADDRESS_SPACE = 20 * 2 ** 30;

/** Its memory is little-endian everywhere, so typed arrays over it would be wrong on any other host. */
const isUsable = (): boolean => typeof WebAssembly !== 'undefined' && endianness() === 'LE';

/** Whether one more memory can be had, without crowding out a large simulated machine. */
export function hasRoomForMemory(): boolean {
  return isUsable() && freeAddressSpace() >= LEAST_ADDRESS_SPACE;
}

/** A module's exports; undefined under `--jitless`, on a processor without SIMD, or with too little address space. */
export function instantiate<Exports>(binary: Uint8Array): Exports | undefined {
  if (!isUsable() || !WebAssembly.validate(binary)) return undefined;
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports as Exports;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
