export const READ = 0;
export const WRITE = 1;
export const REGISTER = 2;
export const INVALIDATE = 3;
/** Something that the program did apart from accessing memory; the address is an index into `marks`. */
export const MARK = 4;
/** In a text trace: every core waits here for the others. */
export const BARRIER = 5;
/** In a text trace; the address is the lock's number. */
export const LOCK = 6;
export const UNLOCK = 7;

/** Small enough to stay in the host's cache between the reader and the machine. */
export const CAPACITY = 2048;

const COLUMNS = ['kinds', 'cores', 'addresses', 'sizes', 'refs'] as const;

/** A stretch of a trace, in columns. A reader fills the same batch again and again. */
export class EventBatch {
  length = 0;
  readonly kinds = new Uint8Array(CAPACITY);
  readonly cores = new Int32Array(CAPACITY);
  readonly addresses = new Float64Array(CAPACITY);
  readonly sizes = new Float64Array(CAPACITY);
  readonly refs = new Int32Array(CAPACITY);

  /** A line may be added while `length` is below this. It makes up to four events: a load and a store, each split in two. */
  readonly room = CAPACITY - 3;

  get hasRoom(): boolean {
    return this.length < this.room;
  }

  push(kind: number, core: number, address: number, size: number, ref: number): void {
    const at = this.length++;
    this.kinds[at] = kind;
    this.cores[at] = core;
    this.addresses[at] = address;
    this.sizes[at] = size;
    this.refs[at] = ref;
  }

  copyFrom(other: EventBatch): void {
    for (const column of COLUMNS) this[column].set(other[column].subarray(0, other.length));
    this.length = other.length;
  }

  dropFirst(count: number): void {
    for (const column of COLUMNS) this[column].copyWithin(0, count, this.length);
    this.length -= count;
  }
}

export interface EventReader {
  readonly batch: EventBatch;
  /** One more than the highest core seen so far. */
  readonly cores: number;
  /** Puts the next events, at least one, into `batch`; false at the end of the trace. */
  next(): Promise<boolean>;
  close(): Promise<void>;
}
