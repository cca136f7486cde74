import { REDUCTION } from '../../graph/dependences.js';
import { UsageError, unknownName } from '../../support/errors.js';
import { show } from '../../support/options.js';
import { formatBytes } from '../../support/units.js';
import { asRegion } from '../../tasks/array.js';
import type { Region } from '../../tasks/region.js';
import type { Heap } from '../memory/heap.js';
import type { Parameter, Signature } from '../memory/kernel-table.js';
import { HEADER_WORDS, NO_TASK, type Task } from '../memory/task-table.js';
import * as layout from './layout.js';
import type { Parcels } from './parcels.js';
import { type ArgumentPasses, type ArgumentSteps, argumentPasses } from './passes.js';
import { PackedValue, packValue } from './values.js';

const { SLOT_WORDS, SHAPE_WORDS, LONGEST_PLAIN, CONSTANTS, TAG, TAG_NUMBER, NUMBER, ARRAY, LENGTH, START } = layout;

/** Turns what was given for a region into one, or into the reason why it is refused. */
export interface RegionSource {
  resolve(given: unknown, parameter: Parameter): Region | string;
}

/** An array that holds objects from the start: one that begins empty changes its kind, and every store to it stays slow. */
function places<T>(): T[] {
  return Array.from({ length: 32 });
}

/** Checks one task's arguments, which changes nothing, and then copies them into its descriptor. */
export class ArgumentWriter implements ArgumentSteps {
  /** The task's regions, lists flattened, in the first `count` places; and the parameter of each. */
  readonly regions = places<Region>();
  readonly parameters = places<Parameter>();
  count = 0;
  /** The words that the arguments need. */
  size = 0;
  readonly given = places<unknown>();
  private task = NO_TASK;
  /** By kernel. */
  private readonly passes: ArgumentPasses[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly parcels: Parcels,
    private readonly source: RegionSource,
    private readonly hasValues: boolean,
  ) {}

  check(signature: Signature, args: Record<string, unknown>): void {
    this.passes[signature.id] ??= argumentPasses(signature, this);
    this.count = 0;
    this.size = signature.parameters.length * SLOT_WORDS;
    this.passes[signature.id].check(args);
    if (this.size > this.heap.largestBlock - 1024) throw this.tooLarge(signature);
  }

  /** Writes the arguments last checked, into a descriptor whose header is ready. */
  write(signature: Signature, task: Task): void {
    this.task = task;
    this.passes[signature.id].write(task + HEADER_WORDS);
  }

  checkNames({ name, parameters }: Signature, args: Record<string, unknown>): void {
    if (typeof args !== 'object' || args === null) {
      throw new UsageError(`kernel "${name}": expected an object of arguments; got ${show(args)}`);
    }
    for (const key in args) {
      if (parameters.some((parameter) => parameter.name === key)) continue;
      const names = parameters.map((parameter) => parameter.name);
      throw new UsageError(`kernel "${name}": ${unknownName('argument', key, names).message}`);
    }
    for (const parameter of parameters) {
      if (!parameter.isOptional && !(parameter.name in args))
        throw new UsageError(`kernel "${name}": argument "${parameter.name}" is missing`);
    }
  }

  checkValue(signature: Signature, parameter: Parameter, value: unknown): void {
    if (CONSTANTS.includes(value)) return;
    if (typeof value === 'string' && value.length <= layout.LONGEST_STRING) {
      this.size += layout.wordsFor(4 * value.length);
      return;
    }
    if (asRegion(value)) {
      throw refusal(
        signature,
        parameter,
        -1,
        'it is declared as a value; declare a region with arg.in, arg.out or the like',
      );
    }
    try {
      const packed = packValue(value);
      this.given[parameter.index] = packed;
      // A parcel leaves its words unused, but they hold `spawn` back as those of any large value do.
      this.size += layout.wordsFor(packed.byteLength);
    } catch (error) {
      throw refusal(signature, parameter, -1, `a value must be plain data, but ${(error as Error).message}`);
    }
  }

  checkList(signature: Signature, parameter: Parameter, list: unknown): void {
    if (!Array.isArray(list)) throw refusal(signature, parameter, -1, `expected a list of regions; got ${show(list)}`);
    for (let item = 0; item < list.length; item++) this.checkRegion(signature, parameter, list[item], item);
    this.given[parameter.index] = list.length;
    this.size += list.length * SLOT_WORDS;
  }

  checkRegion(signature: Signature, parameter: Parameter, given: unknown, item: number): void {
    const region = this.source.resolve(given, parameter);
    if (typeof region === 'string' || region.storage.Type !== parameter.Type) {
      throw regionRefusal(signature, parameter, item, region);
    }
    this.regions[this.count] = region;
    this.parameters[this.count++] = parameter;
    if (needsShape(region, parameter)) this.size += SHAPE_WORDS + this.copyWords(region, parameter);
  }

  writeValue(value: unknown, slot: number, free: number): number {
    if (typeof value !== 'number') return this.writeOtherValue(value, slot, free);
    this.heap.words[slot + TAG] = TAG_NUMBER;
    this.heap.doubles[(slot + NUMBER) >> 1] = value;
    return free;
  }

  writeList(first: number, count: number, slot: number, items: number): number {
    const { words } = this.heap;
    words[slot + layout.ITEMS_AT] = items;
    words[slot + layout.ITEM_COUNT] = count;
    let free = items + count * SLOT_WORDS;
    for (let item = 0; item < count; item++) {
      free = this.writeRegion(first + item, this.parameters[first], items + item * SLOT_WORDS, free);
    }
    return free;
  }

  writeRegion(index: number, parameter: Parameter, slot: number, free: number): number {
    const { words, doubles } = this.heap;
    const region = this.regions[index];
    words[slot + ARRAY] = region.storage.id;
    doubles[(slot + START) >> 1] = region.start;
    if (needsShape(region, parameter)) return this.writeShape(region, parameter, slot, free);
    words[slot + LENGTH] = region.cols;
    return free;
  }

  private copyWords(region: Region, { kind, elementSize }: Parameter): number {
    return kind === REDUCTION && this.hasValues ? layout.wordsFor(region.length * elementSize) : 0;
  }

  private writeShape(region: Region, parameter: Parameter, slot: number, free: number): number {
    const { words, doubles } = this.heap;
    words[slot + LENGTH] = -free;
    doubles[(free + layout.ROWS) >> 1] = region.rows;
    doubles[(free + layout.COLS) >> 1] = region.cols;
    doubles[(free + layout.STRIDE) >> 1] = region.stride;
    words[free + layout.COPY_AT] = parameter.kind === REDUCTION && this.hasValues ? free + SHAPE_WORDS : 0;
    return free + SHAPE_WORDS + this.copyWords(region, parameter);
  }

  private writeOtherValue(value: unknown, slot: number, free: number): number {
    const { words } = this.heap;
    if (typeof value === 'string') {
      words[slot + TAG] = layout.TAG_STRING;
      words[slot + layout.BYTES_AT] = free;
      words[slot + layout.BYTE_COUNT] = 4 * value.length;
      for (let i = 0; i < value.length; i++) words[free + i] = value.charCodeAt(i);
      return free + layout.wordsFor(4 * value.length);
    }
    if (!(value instanceof PackedValue)) {
      words[slot + TAG] = CONSTANTS.indexOf(value);
      return free;
    }
    const { bytes, byteLength, clone } = value;
    words[slot + TAG] = bytes ? layout.TAG_SERIALISED : layout.TAG_PARCEL;
    words[slot + layout.BYTES_AT] = free;
    words[slot + layout.BYTE_COUNT] = byteLength;
    if (bytes) this.heap.bytes(free, byteLength).set(bytes);
    else words[slot + layout.PARCEL_ID] = this.parcels.post(this.task, slot, clone);
    return free + layout.wordsFor(byteLength);
  }

  private tooLarge({ name }: Signature): UsageError {
    return new UsageError(
      `kernel "${name}": one task's values and reduction copies must stay under ${formatBytes(4 * this.heap.largestBlock)}, ` +
        `but these take ${formatBytes(4 * this.size)}; pass large data as arrays, and reduce it in parts. ` +
        'A typed array in a value brings its whole buffer; pass a slice() of it',
    );
  }
}

function needsShape(region: Region, parameter: Parameter): boolean {
  return region.rows !== 1 || region.cols > LONGEST_PLAIN || parameter.kind === REDUCTION;
}

function refusal(signature: Signature, parameter: Parameter, item: number, why: string): UsageError {
  return new UsageError(
    `kernel "${signature.name}", argument "${parameter.name}"${item < 0 ? '' : `[${item}]`}: ${why}`,
  );
}

function regionRefusal(signature: Signature, parameter: Parameter, item: number, region: Region | string): UsageError {
  if (typeof region === 'string') return refusal(signature, parameter, item, region);
  const { name, Type } = region.storage;
  return refusal(signature, parameter, item, `expected ${parameter.Type.name}, but array "${name}" is ${Type.name}`);
}
