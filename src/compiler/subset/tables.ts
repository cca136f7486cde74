// Typed arrays that JavaScript and compiled code can both reach, because they lie in a WebAssembly memory.
import { grown } from '../../support/grow.js';
import { hasRoomForMemory } from '../../support/wasm.js';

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

declare const WebAssembly: { Memory: new (limits: object) => SharedMemory };

const PAGE = 2 ** 16;
const MOST_BYTES = 2 ** 32 - PAGE;
export const MOST_PAGES = MOST_BYTES / PAGE;
const GROWTH = 2 ** 22;
/** A table's address is that of its length, and its elements begin this much further on. */
export const HEADER = 8;
const HOST_LINE = 64;
const SMALL = 256;
/**
 * Memory cannot be given back. So a table that grows beyond this many bytes is given room to grow in place, up to this many
 * times its size and this share of what is free. Room that is never used takes no memory.
 */
const ROOMY = { bytes: 2 ** 18, times: 32, share: 1 / 32 };

const arenaOf = new WeakMap<Table, Arena>();
let building: Arena | undefined;

/** One memory. It is a shared one, since only such a memory can grow without detaching the views on it. */
export class Arena {
  private readonly tables = new Map<number, Table>();
  /** V8 does not count a shared memory when it decides to collect garbage. It does count these, which nobody touches. */
  private readonly ballast: ArrayBuffer[] = [];
  private used = HOST_LINE;
  /** By where a table begins: the bytes that it may grow to. */
  private readonly rooms = new Map<number, number>();
  /** The bytes that tables have gained since they were built. */
  private grown = 0;

  private constructor(readonly memory: SharedMemory) {}

  /** Undefined where the host has no WebAssembly, or no address space to spare. */
  static open(): Arena | undefined {
    if (!hasRoomForMemory()) return undefined;
    try {
      return new Arena(new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true }));
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  }

  /** Whether there might be no room if all the tables that have grown doubled again. */
  get isCrowded(): boolean {
    return this.used + 2 * this.grown > MOST_BYTES - 64 * GROWTH;
  }

  /** Undefined if there is no room. The arena then counts as crowded. */
  allocate<T extends Table>(Kind: TableKind<T>, length: number, room = length * Kind.BYTES_PER_ELEMENT): T | undefined {
    // Small tables lie close together, so that those of one object share lines of the host's cache.
    const unit = length < SMALL ? HEADER : HOST_LINE;
    const start = Math.ceil((this.used + HEADER) / unit) * unit;
    this.used = start + room;
    if (this.used <= MOST_BYTES - GROWTH && this.reserve()) return this.place(Kind, start, length);
    this.used = MOST_BYTES;
    return undefined;
  }

  /** A longer table with the same elements. It may lie where the old one does. */
  lengthen<T extends Table>(old: T, length: number): T | undefined {
    const Kind = old.constructor as TableKind<T>;
    const bytes = length * Kind.BYTES_PER_ELEMENT;
    if (building !== this) this.grown += bytes - old.byteLength;
    if (bytes <= (this.rooms.get(old.byteOffset) ?? 0)) return this.place(Kind, old.byteOffset, length);
    const isRoomy = building !== this && bytes >= ROOMY.bytes;
    const spare = isRoomy ? Math.min(ROOMY.times * bytes, Math.floor(ROOMY.share * (MOST_BYTES - this.used))) : 0;
    const table = this.allocate(Kind, length, Math.max(bytes, spare));
    if (table && spare > bytes) this.rooms.set(table.byteOffset, spare);
    table?.set(old);
    return table;
  }

  /** Undefined for anything but a table of this arena. */
  addressOf(value: unknown): number | undefined {
    return arenaOf.get(value as Table) === this ? (value as Table).byteOffset - HEADER : undefined;
  }

  tableAt(address: number): Table | undefined {
    return this.tables.get(address >>> 0);
  }

  private place<T extends Table>(Kind: TableKind<T>, start: number, length: number): T {
    const { buffer } = this.memory;
    const table = new Kind(buffer, start, length);
    new Uint32Array(buffer, start - HEADER, 1)[0] = length;
    arenaOf.set(table, this);
    this.tables.set(start - HEADER, table);
    return table;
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

/** A table with the same elements and room for `length`. The old one must not be used again. */
export function grownTable<T extends Table>(old: T, length: number): T {
  return arenaOf.get(old)?.lengthen(old, length) ?? grown(old, length);
}
