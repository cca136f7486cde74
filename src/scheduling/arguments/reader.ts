import type { AccessMode } from '../../tasks/arg.js';
import { type ElementType, makeView, type TypedArray } from '../../tasks/elements.js';
import { combine, identityOf } from '../../tasks/reduction.js';
import type { Storage } from '../../tasks/region.js';
import { HEAP_ADDRESS, type Heap } from '../memory/heap.js';
import type { Parameter, Signature } from '../memory/kernel-table.js';
import { HEADER_WORDS, type Task } from '../memory/task-table.js';
import { type ArgumentBuilder, argumentBuilder, type SlotReader } from './builder.js';
import * as layout from './layout.js';
import type { Parcels } from './parcels.js';
import { unpackValue } from './values.js';

const { SLOT_WORDS, TAG, TAG_NUMBER, NUMBER, ARRAY, LENGTH, START } = layout;

/** The array id of the heap itself, where the private copies of reductions and scratch storage lie. */
export const HEAP_ARRAY = 0;

/** One region of a task: `rows` runs of `cols` elements, `stride` elements apart. */
export interface TaskRegion {
  /** The argument's name. */
  readonly name: string;
  readonly mode: AccessMode;
  readonly isWeak: boolean;
  readonly storage: Storage;
  readonly elementSize: number;
  /** The first element's index in the array, and its address. */
  readonly start: number;
  readonly address: number;
  readonly rows: number;
  readonly cols: number;
  readonly stride: number;
  /** The length of the kernel's view. */
  readonly length: number;
  /** For a reduction with values: the private copy, which is what the kernel's view shows. */
  readonly copy: TaskRegion | undefined;
}

export function viewOf({ storage, start, length, elementSize }: TaskRegion): TypedArray {
  return makeView(storage.Type, storage.buffer as ArrayBufferLike, storage.byteOffset + start * elementSize, length);
}

/** Reads a task's arguments back from its descriptor. */
export class ArgumentReader {
  /** By kernel. */
  private readonly builders: ArgumentBuilder[] = [];
  private readonly lengthBuilders: ArgumentBuilder[] = [];
  private readonly heapArrays = new Map<ElementType, Storage>();
  private readonly lengthReader: SlotReader = {
    value: (slot) => this.value(slot),
    view: (slot) => ({ length: this.length(slot) }),
    list: (slot) => {
      const { words } = this.heap;
      const lengths = new Array<unknown>(words[slot + layout.ITEM_COUNT]);
      for (let i = 0; i < lengths.length; i++) {
        lengths[i] = { length: this.length(words[slot + layout.ITEMS_AT] + i * SLOT_WORDS) };
      }
      return lengths;
    },
  };

  constructor(
    private readonly heap: Heap,
    private readonly arrays: { storage(id: number): Storage },
    private readonly parcels: Parcels,
  ) {}

  /** The object that the kernel's `run` takes. */
  views(task: Task, signature: Signature): Record<string, unknown> {
    this.builders[signature.id] ??= argumentBuilder(signature.parameters, this);
    return this.builders[signature.id](task + HEADER_WORDS);
  }

  list(slot: number, parameter: Parameter): TypedArray[] {
    const { words } = this.heap;
    const views: TypedArray[] = [];
    for (let i = 0; i < words[slot + layout.ITEM_COUNT]; i++) {
      views.push(this.view(words[slot + layout.ITEMS_AT] + i * SLOT_WORDS, parameter));
    }
    return views;
  }

  /** The same object with only the length of each view, as the kernel's `cost` takes it. */
  lengths(task: Task, { id, parameters }: Signature): Record<string, unknown> {
    this.lengthBuilders[id] ??= argumentBuilder(parameters, this.lengthReader);
    return this.lengthBuilders[id](task + HEADER_WORDS);
  }

  /** The task's regions in declared order, lists flattened. */
  regions(task: Task, signature: Signature): TaskRegion[] {
    const regions = new Array<TaskRegion>(this.countRegions(task, signature));
    let count = 0;
    for (const parameter of signature.parameters) {
      const first = this.firstSlot(task, parameter);
      const slots = this.countSlots(task, parameter);
      for (let i = 0; i < slots; i++) regions[count++] = this.region(first + i * SLOT_WORDS, parameter);
    }
    return regions;
  }

  countRegions(task: Task, { parameters }: Signature): number {
    let count = 0;
    for (const parameter of parameters) count += this.countSlots(task, parameter);
    return count;
  }

  /** Sets the task's private copies to their operators' identities. */
  clearCopies(task: Task, { parameters }: Signature): void {
    for (const parameter of parameters) {
      if (!parameter.operator) continue;
      const identity = identityOf(parameter.operator, parameter.Type) as never;
      for (const slot of this.slots(task, parameter)) this.view(slot, parameter).fill(identity);
    }
  }

  /** Folds the task's private copies into their regions. */
  combineCopies(task: Task, { parameters }: Signature): void {
    for (const parameter of parameters) {
      if (!parameter.operator) continue;
      for (const slot of this.slots(task, parameter)) {
        const region = this.region(slot, parameter);
        const { rows, cols, stride, copy } = region;
        if (!copy) continue;
        const into = viewOf(region);
        const from = viewOf(copy);
        for (let row = 0; row < rows; row++) combine(parameter.operator, into, from, row * stride, row * stride + cols);
      }
    }
  }

  /** Those of the parameter's regions. */
  private slots(task: Task, parameter: Parameter): number[] {
    const first = this.firstSlot(task, parameter);
    const slots: number[] = [];
    for (let i = 0; i < this.countSlots(task, parameter); i++) slots.push(first + i * SLOT_WORDS);
    return slots;
  }

  private firstSlot(task: Task, { index, isList }: Parameter): number {
    const slot = task + HEADER_WORDS + index * SLOT_WORDS;
    return isList ? this.heap.words[slot + layout.ITEMS_AT] : slot;
  }

  private countSlots(task: Task, { index, isList, isValue }: Parameter): number {
    if (isList) return this.heap.words[task + HEADER_WORDS + index * SLOT_WORDS + layout.ITEM_COUNT];
    return isValue ? 0 : 1;
  }

  value(slot: number): unknown {
    if (this.heap.words[slot + TAG] !== TAG_NUMBER) return this.otherValue(slot);
    // A whole number read from a Float64Array is boxed as a double, and would make the kernel's loops use doubles.
    const number = this.heap.doubles[(slot + NUMBER) >> 1];
    return Object.is(number | 0, number) ? number | 0 : number;
  }

  private otherValue(slot: number): unknown {
    const { words } = this.heap;
    const tag = words[slot + TAG];
    if (tag >= 0) return layout.CONSTANTS[tag];
    if (tag === layout.TAG_PARCEL) return this.parcels.open(words[slot + layout.PARCEL_ID] >>> 0, slot);
    const at = words[slot + layout.BYTES_AT];
    const bytes = words[slot + layout.BYTE_COUNT];
    if (tag === layout.TAG_SERIALISED) return unpackValue(this.heap.bytes(at, bytes));
    let text = '';
    for (let i = 0; 4 * i < bytes; i++) text += String.fromCharCode(words[at + i]);
    return text;
  }

  view(slot: number, parameter: Parameter): TypedArray {
    const { words, doubles } = this.heap;
    const length = words[slot + LENGTH];
    if (length < 0) {
      const region = this.region(slot, parameter);
      return viewOf(region.copy ?? region);
    }
    const id = words[slot + ARRAY];
    const { buffer, byteOffset } = id === HEAP_ARRAY ? this.heapAs(parameter.Type) : this.arrays.storage(id);
    const offset = byteOffset + doubles[(slot + START) >> 1] * parameter.elementSize;
    return makeView(parameter.Type, buffer as ArrayBufferLike, offset, length);
  }

  private length(slot: number): number {
    const { words, doubles } = this.heap;
    const shape = 0 - words[slot + LENGTH];
    if (shape <= 0) return words[slot + LENGTH];
    const strides = doubles[(shape + layout.ROWS) >> 1] - 1;
    return strides * doubles[(shape + layout.STRIDE) >> 1] + doubles[(shape + layout.COLS) >> 1];
  }

  private region(slot: number, parameter: Parameter): TaskRegion {
    const { words, doubles } = this.heap;
    const { elementSize, Type } = parameter;
    const shape = 0 - words[slot + LENGTH];
    const copyAt = shape > 0 ? words[shape + layout.COPY_AT] : 0;
    const copy = copyAt === 0 ? undefined : this.placed(slot, parameter, this.heapAs(Type), (4 * copyAt) / elementSize);
    const id = words[slot + ARRAY];
    const storage = id === HEAP_ARRAY ? this.heapAs(Type) : this.arrays.storage(id);
    return this.placed(slot, parameter, storage, doubles[(slot + START) >> 1], copy);
  }

  /** A region of the slot's shape, from this element on. */
  private placed(slot: number, parameter: Parameter, storage: Storage, start: number, copy?: TaskRegion): TaskRegion {
    const { words, doubles } = this.heap;
    const { name, elementSize, isWeak } = parameter;
    const mode = parameter.mode as AccessMode;
    const shape = 0 - words[slot + LENGTH];
    const rows = shape > 0 ? doubles[(shape + layout.ROWS) >> 1] : 1;
    const cols = shape > 0 ? doubles[(shape + layout.COLS) >> 1] : words[slot + LENGTH];
    const stride = shape > 0 ? doubles[(shape + layout.STRIDE) >> 1] : 0;
    const length = this.length(slot);
    const address = storage.address + start * elementSize;
    return { name, mode, isWeak, storage, elementSize, start, address, rows, cols, stride, length, copy };
  }

  /** The heap as an array of this type. */
  heapAs(Type: ElementType): Storage {
    const known = this.heapArrays.get(Type);
    if (known) return known;
    const { buffer, words } = this.heap;
    const length = (4 * words.length) / Type.BYTES_PER_ELEMENT;
    const storage = {
      id: HEAP_ARRAY,
      name: '(private copy)',
      Type,
      length,
      address: HEAP_ADDRESS,
      buffer,
      byteOffset: 0,
      owner: this,
    };
    this.heapArrays.set(Type, storage);
    return storage;
  }
}
