import { totalmem } from 'node:os';
import { UsageError } from '../../support/errors.js';
import { sharedPages } from '../../support/pages.js';
import { formatBytes } from '../../support/units.js';
import { Extents } from './extents.js';

/** 32-bit words in a cache line. Words that different threads write are kept this far apart. */
export const LINE = 16;

/** Where the heap lies among the arrays' addresses. No array starts below `HEAP_ADDRESS + HEAP_BYTES`. */
export const HEAP_ADDRESS = 2 ** 30;
export const HEAP_BYTES = 2 ** 30;

/** The words before this one are set aside by `reserve`; the rest are claimed as blocks. */
const FIRST_BLOCK = 1 << 18;
/** Small blocks are cut from chunks, and are only ever reused at their own size. */
const CHUNK_WORDS = 1 << 12;
const LARGEST_SMALL = CHUNK_WORDS / 4;
/** Blocks up to this many lines come in every size, and larger ones in powers of two. */
const EXACT_LINES = 16;

/** A double in the first line, by which the heap is known after it has been sent from one thread to another. */
const BADGE = 1;

export const heapBytes = (): number => Math.min(HEAP_BYTES, 2 ** Math.floor(Math.log2(totalmem() / 2)));

/** Only addresses are taken here: a page costs memory when it is first used. */
export function createHeapBuffer(): SharedArrayBuffer {
  const buffer = sharedPages(heapBytes());
  new Float64Array(buffer, 0, LINE / 2)[BADGE] = 1 + Math.random();
  return buffer;
}

/**
 * One thread's handle on the memory in which all threads keep tasks and queues. Everything in it is addressed by the
 * index of its first word, so 0 can mean "none".
 */
export class Heap {
  readonly words: Int32Array;
  /** The same memory: the double at even word `w` is `doubles[w >> 1]`. */
  readonly doubles: Float64Array;
  /** The most words that one block may have. */
  readonly largestBlock: number;
  private reserved = LINE;
  private readonly claimed = this.reserve(1);
  /** This thread's free small blocks, by size class. Only the thread that allocated a block frees it. */
  private readonly free: number[][] = Array.from({ length: EXACT_LINES + 32 }, () => []);
  private readonly freeLarge = new Extents();
  private chunk = 0;
  private chunkEnd = 0;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer, 0, buffer.byteLength / 4);
    this.doubles = new Float64Array(buffer, 0, buffer.byteLength / 8);
    this.largestBlock = this.words.length / 8;
  }

  /** Sets whole lines aside. Every thread makes the same calls in the same order, and so gets the same words. */
  reserve(words: number): number {
    const at = this.reserved;
    this.reserved += Math.ceil(words / LINE) * LINE;
    if (this.reserved > FIRST_BLOCK) throw new Error('the fixed part of the task heap is full');
    return at;
  }

  /** A line-aligned block with arbitrary contents. An `urgent` one may use the last eighth of the heap. */
  allocate(sizeClass: number, urgent: boolean): number {
    const free = this.free[sizeClass];
    if (free.length > 0) return free.pop() as number;
    const size = wordsIn(sizeClass);
    if (size > LARGEST_SMALL) return this.claim(size, urgent);
    if (this.chunk + size > this.chunkEnd) {
      this.chunk = this.claim(CHUNK_WORDS, urgent);
      this.chunkEnd = this.chunk + CHUNK_WORDS;
    }
    this.chunk += size;
    return this.chunk - size;
  }

  release(block: number, sizeClass: number): void {
    if (wordsIn(sizeClass) > LARGEST_SMALL) {
      this.freeLarge.give(block, wordsIn(sizeClass));
      return;
    }
    // Another core has these lines. Written now, a sweep's misses overlap; later, each would stall an atomic instruction.
    for (let line = Math.min(sizeClass, 4) - 1; line >= 0; line--) this.words[block + line * LINE] = 0;
    this.free[sizeClass].push(block);
  }

  /** Makes sure that blocks of these classes can be had, or throws as `allocate` does and changes nothing. */
  makeRoom(sizeClasses: readonly number[]): void {
    const blocks: number[] = [];
    try {
      for (const sizeClass of sizeClasses) blocks.push(this.allocate(sizeClass, false));
    } finally {
      for (let i = blocks.length - 1; i >= 0; i--) this.release(blocks[i], sizeClasses[i]);
    }
  }

  isIn(buffer: ArrayBufferLike): boolean {
    return (
      buffer.byteLength === this.buffer.byteLength &&
      new Float64Array(buffer, 0, LINE / 2)[BADGE] === this.doubles[BADGE]
    );
  }

  bytes(at: number, length: number): Uint8Array {
    return new Uint8Array(this.buffer, 4 * at, length);
  }

  private claim(size: number, urgent: boolean): number {
    const reused = this.freeLarge.take(size);
    if (reused !== 0) return reused;
    const room = this.words.length - FIRST_BLOCK - (urgent ? 0 : this.largestBlock);
    for (;;) {
      const taken = Atomics.load(this.words, this.claimed);
      if (taken + size > room) {
        throw new UsageError(
          `the unfinished tasks fill the runtime's ${formatBytes(this.buffer.byteLength)} of task memory; ` +
            'await rt.taskwait() now and then, or spawn fewer children and take less scratch storage',
        );
      }
      if (Atomics.compareExchange(this.words, this.claimed, taken, taken + size) === taken) return FIRST_BLOCK + taken;
    }
  }
}

/** The class of the smallest block with room for `words`. */
export function sizeClassOf(words: number): number {
  const lines = (words + LINE - 1) >> 4;
  return lines <= EXACT_LINES ? lines : EXACT_LINES + 32 - Math.clz32(lines - 1);
}

export function wordsIn(sizeClass: number): number {
  return sizeClass <= EXACT_LINES ? sizeClass * LINE : LINE << (sizeClass - EXACT_LINES);
}
