// Typed arrays that JavaScript and compiled code can both reach, because they lie in a WebAssembly memory.
import { endianness } from 'node:os';

export type Table = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Float64Array;

export interface TableKind<T extends Table = Table> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

interface SharedMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

const PAGE = 2 ** 16;
/** Addresses stay below this, so that each is a positive 32-bit integer. */
const MOST_BYTES = 2 ** 31;
export const MOST_PAGES = MOST_BYTES / PAGE;
const GROWTH = 2 ** 22;
/** A table's address is that of its length, and its elements begin this much further on. */
export const HEADER = 8;
const HOST_LINE = 64;
const SMALL = 256;

const arenaOf = new WeakMap<Table, Arena>();
let building: Arena | undefined;

/** One memory. It is a shared one, since only such a memory can grow without detaching the views on it. */
export class Arena {
  private readonly tables = new Map<number, Table>();
  /** V8 does not count a shared memory when it decides to collect garbage. It does count these, which nobody touches. */
  private readonly ballast: ArrayBuffer[] = [];
  private used = HOST_LINE;
  private regrown = 0;

  private constructor(readonly memory: SharedMemory) {}

  /** Undefined where the host has no WebAssembly, no address space to spare, or another order of bytes. */
  static open(): Arena | undefined {
    if (endianness() !== 'LE') return undefined;
    const Memory = (globalThis as { WebAssembly?: { Memory: new (limits: object) => SharedMemory } }).WebAssembly
      ?.Memory;
    try {
      return Memory && new Arena(new Memory({ initial: 1, maximum: MOST_PAGES, shared: true }));
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  }

  /** Whether there might be no room if all the tables that have grown did so again. */
  get isCrowded(): boolean {
    return this.used + 4 * this.regrown > MOST_BYTES - 64 * GROWTH;
  }

  /** Undefined if there is no room. The arena then counts as crowded. */
  allocate<T extends Table>(Kind: TableKind<T>, length: number): T | undefined {
    // Small tables lie close together, so that those of one object share lines of the host's cache.
    const unit = length < SMALL ? HEADER : HOST_LINE;
    const start = Math.ceil((this.used + HEADER) / unit) * unit;
    this.used = start + length * Kind.BYTES_PER_ELEMENT;
    if (!(this.used <= MOST_BYTES - GROWTH && this.reserve())) {
      this.used = MOST_BYTES;
      return undefined;
    }
    const { buffer } = this.memory;
    const table = new Kind(buffer, start, length);
    new Int32Array(buffer, start - HEADER, 1)[0] = length;
    arenaOf.set(table, this);
    this.tables.set(start - HEADER, table);
    return table;
  }

  /** As `allocate`, in place of a smaller table. That one is not used again, since a running method may still read it. */
  replace<T extends Table>(old: T, length: number): T | undefined {
    if (building !== this) this.regrown += length * old.BYTES_PER_ELEMENT;
    return this.allocate(old.constructor as TableKind<T>, length);
  }

  /** Undefined for anything but a table of this arena. */
  addressOf(value: unknown): number | undefined {
    return arenaOf.get(value as Table) === this ? (value as Table).byteOffset - HEADER : undefined;
  }

  tableAt(address: number): Table | undefined {
    return this.tables.get(address);
  }

  private reserve(): boolean {
    const lacking = this.used - this.memory.buffer.byteLength;
    if (lacking <= 0) return true;
    try {
      const pages = Math.ceil(Math.max(lacking, GROWTH) / PAGE);
      this.memory.grow(pages);
      this.ballast.push(new ArrayBuffer(pages * PAGE));
      return true;
    } catch (error) {
      if (error instanceof RangeError) return false;
      throw error;
    }
  }
}

/** While `build` runs, `newTable` allocates from the arena. */
export function buildIn<Result>(arena: Arena | undefined, build: () => Result): Result {
  const outer = building;
  building = arena;
  try {
    return build();
  } finally {
    building = outer;
  }
}

export function arenaInUse(): Arena | undefined {
  return building;
}

/** A typed array of zeros. It is an ordinary one unless something is being built in an arena. */
export function newTable<T extends Table>(Kind: TableKind<T>, length: number): T {
  return building?.allocate(Kind, length) ?? new Kind(length);
}

export function tableOf<T extends Table>(Kind: TableKind<T>, values: ArrayLike<number>): T {
  const made = newTable(Kind, values.length);
  made.set(values);
  return made;
}

/** A table of zeros that is to take the place of another. */
export function tableLike<T extends Table>(old: T, length: number): T {
  return arenaOf.get(old)?.replace(old, length) ?? new (old.constructor as TableKind<T>)(length);
}

/** A copy with room for `length` elements. */
export function grownTable<T extends Table>(old: T, length: number): T {
  const larger = tableLike(old, length);
  larger.set(old);
  return larger;
}
