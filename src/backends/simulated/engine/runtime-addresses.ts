// Where the runtime's own memory lies in the simulated address space: below every array and private copy.
// Strides are no powers of two, so that like parts of different threads do not all meet in one set of a cache.

/** The runtime's memory is traced in blocks of this many bytes, which is the line that the engine is laid out for. */
export const BLOCK_BYTES = 64;
export const BLOCK_BITS = Math.log2(BLOCK_BYTES);
export const WORD_BYTES = 4;
/** The typed arrays that a dependence map consists of. */
export const MAP_ARRAYS = 8;
export const MAP_ARRAY_BITS = Math.log2(MAP_ARRAYS);

const CODE = 2 ** 20;
const CODE_BYTES = 2 ** 25;
const STACKS = 2 ** 27;
const STACK_BYTES = 9 * 4096;
const PROGRAM_MAP = 2 ** 26;
const PROGRAM_MAP_ARRAY = 2 ** 23 - 9 * BLOCK_BYTES;
const WORKER_MAPS = 2 ** 28;
const WORKER_MAP_ARRAY = 2 ** 14 - 9 * BLOCK_BYTES;
const TASK_HEAP = 2 ** 29;

/**
 * The block that holds a word of the task heap. Kernels see their private copies in that heap at other addresses, so an
 * access that is simulated after its descriptor has been reused cannot meet a kernel's.
 */
export function heapBlock(word: number): number {
  return TASK_HEAP + ((word * WORD_BYTES) & (TASK_HEAP - BLOCK_BYTES));
}

/** A block of one of the arrays of a worker's dependence map, or of the program's. A very long array wraps round. */
export function mapBlock(worker: number | undefined, array: number, block: number): number {
  const bytes = worker === undefined ? PROGRAM_MAP_ARRAY : WORKER_MAP_ARRAY;
  const base = worker === undefined ? PROGRAM_MAP : WORKER_MAPS + worker * MAP_ARRAYS * bytes;
  const offset = block * BLOCK_BYTES;
  return base + array * bytes + (offset < bytes ? offset : offset % bytes);
}

/** The kernels' code lies end to end. */
export function codeAddress(offset: number): number {
  return CODE + (offset % CODE_BYTES);
}

export function stackAddress(worker: number): number {
  return STACKS + worker * STACK_BYTES;
}
