import type { Backend } from '../backends/backend.js';
import type { InFlight } from '../scheduling/engine/in-flight.js';
import { HEAP_ADDRESS, HEAP_BYTES } from '../scheduling/memory/heap.js';
import type { Homes } from '../scheduling/policy/homes.js';
import { UsageError } from '../support/errors.js';
import { checkWhole, show } from '../support/options.js';
import { sharedPages } from '../support/pages.js';
import { formatBytes } from '../support/units.js';
import { TaskArray } from '../tasks/array.js';
import { asElementType, type ElementType, elementTypeOf, type TypedArray } from '../tasks/elements.js';
import type { Storage } from '../tasks/region.js';
import { FreedArrays } from './freed-arrays.js';

const LEAST_PAGE = 4096;
/** Addresses stay exact, with room to spare for sums. */
const LAST_ADDRESS = 2 ** 52;

export interface ArrayHost {
  readonly inFlight: InFlight;
  readonly homes: Homes | undefined;
  /** Looks for tasks that have ended, and calls `releaseFreed`. */
  sweep(): void;
  /** `isCrowded` has become true. */
  crowded(): void;
}

/** A runtime's arrays. It is also the token that marks them as that runtime's. */
export class Arrays {
  private readonly byId = new Map<number, Storage>();
  private readonly byBuffer = new WeakMap<ArrayBufferLike, Set<Storage>>();
  private readonly freed: FreedArrays;
  private nextId = 1;
  private nextAddress = HEAP_ADDRESS + HEAP_BYTES;
  private closed = false;

  constructor(
    private readonly backend: Backend,
    private readonly host: ArrayHost,
  ) {
    this.freed = new FreedArrays(host.inFlight);
  }

  /** Whether freed arrays hold so much that their tasks should run now. */
  get isCrowded(): boolean {
    return this.freed.isCrowded;
  }

  storage(id: number): Storage {
    return this.byId.get(id) as Storage;
  }

  /** Those that have not been released, by rising address. */
  all(): Storage[] {
    return [...this.byId.values()];
  }

  allocate<T extends TypedArray>(method: string, given: ElementType, length: number, name: unknown): TaskArray<T> {
    const Type = asElementType(given);
    if (!Type) throw new UsageError(`${method}: expected a typed array type such as Float64Array; got ${show(given)}`);
    checkWhole(`${method}: length`, length, 0);
    const checkedName = this.checkName(method, name);
    const bytes = length * Type.BYTES_PER_ELEMENT;
    let buffer: SharedArrayBuffer | undefined;
    try {
      buffer = this.backend.hasValues ? sharedPages(bytes) : undefined;
      // Node 20 limits a typed array to 2^32 elements.
      if (buffer) new (Type as Float64ArrayConstructor)(buffer, 0, length);
    } catch {
      throw new UsageError(
        `${method}: cannot allocate ${formatBytes(bytes)} for array "${checkedName}"; ` +
          'free some arrays, use smaller ones, or simulate at footprint fidelity, which needs no memory',
      );
    }
    return new TaskArray(this.add(checkedName, Type, length, buffer, 0, false), this);
  }

  /** An array that starts with these values. At footprint fidelity it has only their number. */
  holding<T extends TypedArray>(given: ElementType, source: object, name: unknown): TaskArray<T> {
    if (!('length' in source || Symbol.iterator in source)) {
      throw new UsageError(`rt.array: expected a length, or a list of values; got ${show(source)}`);
    }
    const values = ('length' in source ? source : Array.from(source as Iterable<unknown>)) as ArrayLike<never>;
    const wanted = given?.name?.startsWith('Big') ? 'bigint' : 'number';
    for (let i = 0; i < (ArrayBuffer.isView(values) ? Math.min(1, values.length) : values.length); i++) {
      if (typeof values[i] !== wanted)
        throw new UsageError(`rt.array: value ${i} must be a ${wanted}; got ${show(values[i])}`);
    }
    const array = this.allocate<T>('rt.array', given, values.length, name);
    if (this.backend.hasValues) array.data.set(values);
    return array;
  }

  adopt<T extends TypedArray>(view: T, name: unknown): TaskArray<T> {
    const Type = elementTypeOf(view);
    if (!Type) throw new UsageError(`rt.adopt: expected a typed array; got ${show(view)}`);
    const { buffer, byteOffset, byteLength, length } = view;
    if (buffer[Symbol.toStringTag] !== 'SharedArrayBuffer') {
      throw new UsageError(
        'rt.adopt: workers can only see a typed array over a SharedArrayBuffer; copy this one into an rt.array with .data.set()',
      );
    }
    if ([...(this.byBuffer.get(buffer) ?? [])].some(({ owner }) => !owner)) this.host.sweep();
    // Two names for the same bytes would hide the dependences between their tasks.
    for (const other of this.byBuffer.get(buffer) ?? []) {
      const end = Math.min(byteOffset + byteLength, other.byteOffset + other.length * other.Type.BYTES_PER_ELEMENT);
      if (Math.max(byteOffset, other.byteOffset) >= end) continue;
      const wayOut = other.owner ? 'use a range of that array' : 'await its tasks first';
      throw new UsageError(`rt.adopt: this memory overlaps array "${other.name}"; ${wayOut}`);
    }
    const checkedName = this.checkName('rt.adopt', name);
    const kept = this.backend.hasValues ? buffer : undefined;
    return new TaskArray(this.add(checkedName, Type, length, kept, byteOffset, true), this, view);
  }

  free(storage: Storage): void {
    storage.owner = undefined;
    if (this.closed) {
      storage.buffer = undefined;
      return;
    }
    if (!this.freed.add(storage)) return;
    this.host.sweep();
    if (this.freed.isCrowded) this.host.crowded();
  }

  /** Call after a sweep. */
  releaseFreed(): void {
    const { freed } = this;
    for (let storage = freed.takeUnused(); storage; storage = freed.takeUnused()) {
      this.byId.delete(storage.id);
      if (storage.buffer) this.byBuffer.get(storage.buffer)?.delete(storage);
      storage.buffer = undefined;
      this.host.homes?.forget(storage);
      this.backend.removeArray?.(storage);
    }
  }

  /** The program keeps its arrays' data, for as long as it holds them. */
  close(): void {
    this.closed = true;
    this.byId.clear();
    this.freed.clear();
  }

  private checkName(method: string, name: unknown): string {
    if (name === undefined) return `array ${this.nextId}`;
    if (typeof name !== 'string') throw new UsageError(`${method}: name must be a string; got ${show(name)}`);
    return name;
  }

  private add(
    name: string,
    Type: ElementType,
    length: number,
    buffer: ArrayBufferLike | undefined,
    byteOffset: number,
    adopted: boolean,
  ): Storage {
    const page = Math.max(LEAST_PAGE, this.backend.pageSize ?? 0);
    const address = Math.ceil(this.nextAddress / page) * page;
    const end = address + length * Type.BYTES_PER_ELEMENT;
    if (end > LAST_ADDRESS) {
      throw new UsageError(
        `array "${name}" is too large: a runtime can allocate ${formatBytes(LAST_ADDRESS)} in its lifetime`,
      );
    }
    const storage: Storage = { id: this.nextId++, name, Type, length, address, buffer, byteOffset, owner: this };
    this.backend.addArray?.(storage, adopted);
    this.nextAddress = end;
    this.byId.set(storage.id, storage);
    if (buffer) this.byBuffer.set(buffer, (this.byBuffer.get(buffer) ?? new Set<Storage>()).add(storage));
    return storage;
  }
}
