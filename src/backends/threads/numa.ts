import { firstLine, loadKoffi } from '../../support/koffi.js';

/** System call numbers; glibc wraps neither call. */
const SYSTEM_CALLS: Partial<Record<NodeJS.Architecture, { mbind: number; movePages: number }>> = {
  x64: { mbind: 237, movePages: 279 },
  arm64: { mbind: 235, movePages: 239 },
  riscv64: { mbind: 235, movePages: 239 },
  loong64: { mbind: 235, movePages: 239 },
};
const MPOL_DEFAULT = 0;
const MPOL_PREFERRED = 1;
const MPOL_INTERLEAVE = 3;
const MPOL_MF_MOVE = 2;

/** Linux's NUMA calls. Each change returns the reason why it failed, if it did. */
export interface Numa {
  /** Pins the calling thread. */
  pin(cpu: number): string | undefined;
  /** Spreads the pages of a page-aligned buffer, as they are touched, over the nodes with these ids. */
  interleave(buffer: ArrayBufferLike, nodeIds: readonly number[]): string | undefined;
  /** Moves whole pages to the node with this id. If it `lasts`, those that are touched later go there too. */
  place(pages: Uint8Array, nodeId: number, lasts: boolean): string | undefined;
  readonly pageSize: number;
  /** The id of the node that holds the page at this offset; undefined if the page has not been touched. */
  nodeOfPage(buffer: ArrayBufferLike, byteOffset: number): number | undefined;
}

function bitMask(bits: readonly number[]): BigUint64Array {
  const mask = new BigUint64Array((Math.max(...bits) >> 6) + 1);
  for (const bit of bits) mask[bit >> 6] |= 1n << BigInt(bit & 63);
  return mask;
}

/** The calls, or the reason why they are out of reach. */
export async function loadNuma(): Promise<Numa | string> {
  const calls = SYSTEM_CALLS[process.arch];
  if (process.platform !== 'linux' || !calls) return `it is not supported on ${process.platform}/${process.arch}`;
  try {
    const koffi = loadKoffi();
    const libc = koffi.load(null);
    const setAffinity = libc.func('int sched_setaffinity(int, size_t, void *)');
    const syscall = libc.func('long syscall(long, ...)');
    const outcome = (call: string, result: unknown): string | undefined => {
      if (Number(result) >= 0) return undefined;
      const errno = koffi.errno();
      return `${call} failed with ${Object.entries(koffi.os.errno).find(([, code]) => code === errno)?.[0] ?? errno}`;
    };
    const call = (number: number, ...args: (number | ArrayBufferView)[]): unknown =>
      syscall(number, ...args.flatMap((value) => [typeof value === 'number' ? 'long' : 'void *', value]));
    return {
      pin(cpu) {
        const mask = bitMask([cpu]);
        return outcome('sched_setaffinity', setAffinity(0, mask.byteLength, mask));
      },
      interleave(buffer, nodeIds) {
        if (buffer.byteLength === 0) return undefined;
        const mask = bitMask(nodeIds);
        const start = new Uint8Array(buffer, 0, 1);
        return outcome(
          'mbind',
          call(calls.mbind, start, buffer.byteLength, MPOL_INTERLEAVE, mask, 64 * mask.length + 1, 0),
        );
      },
      place(pages, nodeId, lasts) {
        const mask = bitMask([nodeId]);
        const result = call(calls.mbind, pages, pages.length, MPOL_PREFERRED, mask, 64 * mask.length + 1, MPOL_MF_MOVE);
        const problem = outcome('mbind', result);
        if (!lasts) call(calls.mbind, pages, pages.length, MPOL_DEFAULT, 0, 0, 0);
        return problem;
      },
      pageSize: Number(libc.func('int getpagesize()')()),
      nodeOfPage(buffer, byteOffset) {
        const pages = BigUint64Array.of(koffi.address(new Uint8Array(buffer, byteOffset, 1)));
        const status = Int32Array.of(-1);
        call(calls.movePages, 0, 1, pages, 0, status, 0);
        return status[0] < 0 ? undefined : status[0];
      },
    };
  } catch (error) {
    return firstLine(error);
  }
}
