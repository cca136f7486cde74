import { CAPACITY, EventBatch } from '../events/batch.js';

/** Batches that the reading thread may be ahead. */
export const SLOTS = 32;
/** Of a batch's columns: two of doubles, two of words and one of bytes. */
const SLOT_BYTES = (8 + 8 + 4 + 4 + 1) * CAPACITY;

// The words before the slots. The first two count batches, and wrap around.
export const WRITTEN = 0;
export const TAKEN = 1;
const LENGTHS = 2;
const CORES = LENGTHS + SLOTS;
const HEAD_WORDS = CORES + SLOTS;

/** Batches of events in memory that two threads share. An empty batch ends the trace. */
export class BatchRing {
  readonly words: Int32Array;
  private readonly batches: EventBatch[];

  constructor(readonly buffer = new SharedArrayBuffer(4 * HEAD_WORDS + SLOTS * SLOT_BYTES)) {
    this.words = new Int32Array(buffer, 0, HEAD_WORDS);
    this.batches = Array.from({ length: SLOTS }, (_, slot) => {
      const at = (columnBytes: number): number => 4 * HEAD_WORDS + slot * SLOT_BYTES + columnBytes * CAPACITY;
      return Object.assign(new EventBatch(), {
        addresses: new Float64Array(buffer, at(0), CAPACITY),
        sizes: new Float64Array(buffer, at(8), CAPACITY),
        cores: new Int32Array(buffer, at(16), CAPACITY),
        refs: new Int32Array(buffer, at(20), CAPACITY),
        kinds: new Uint8Array(buffer, at(24), CAPACITY),
      });
    });
  }

  /** Blocks while the ring is full. `cores` is the reader's count so far. */
  put(batch: EventBatch, cores: number): void {
    const { words } = this;
    const written = words[WRITTEN];
    const full = (written - SLOTS) | 0;
    while (Atomics.load(words, TAKEN) === full) Atomics.wait(words, TAKEN, full);
    const slot = written & (SLOTS - 1);
    this.batches[slot].copyFrom(batch);
    words[LENGTHS + slot] = batch.length;
    words[CORES + slot] = cores;
    Atomics.add(words, WRITTEN, 1);
    // Waking the other thread costs as much as reading a batch, so it is woken for half a ring at a time.
    if (written % (SLOTS / 2) === 0 || batch.length === 0) Atomics.notify(words, WRITTEN);
  }

  batchAt(number: number): EventBatch {
    const batch = this.batches[number & (SLOTS - 1)];
    batch.length = this.words[LENGTHS + (number & (SLOTS - 1))];
    return batch;
  }

  coresAt(number: number): number {
    return this.words[CORES + (number & (SLOTS - 1))];
  }
}
