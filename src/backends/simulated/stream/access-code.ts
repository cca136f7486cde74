import { REF_SHIFT, SIZE_BITS, WRITE_BIT } from '../../../machine/port/run.js';

/**
 * An access without its address, in one word: the source site, whether it writes, and the log of its size.
 * Site 0 stands for code that was not rewritten.
 */
export const SITE_SHIFT = 3;
export { WRITE_BIT };
export const UNKNOWN_SITE = 0;

export function accessCode(site: number, isWrite: boolean, size: number): number {
  return (site << SITE_SHIFT) | (isWrite ? WRITE_BIT : 0) | (31 - Math.clz32(size));
}

export function sizeOf(code: number): number {
  return 1 << (code & SIZE_BITS);
}

export function writes(code: number): boolean {
  return (code & WRITE_BIT) !== 0;
}

/** The static load or store that made the access: twice the site, plus one for a store. */
export function refOf(code: number): number {
  return code >> REF_SHIFT;
}
