import { isPart } from '../subset/scope.js';
import { HEADER, type Table, type TableKind } from '../subset/tables.js';
import { exactly, lowBits, widened } from './arithmetic.js';
import { at, type Code, f64, i32, i32Constant, i64, trapIf } from './code.js';
import type { Frame } from './frame.js';
import type { Host } from './host.js';
import { ANY, constant, FLOAT, INT, isNumber, numberType, type Types, type Value, WHOLE } from './values.js';

const OPCODES = new Map<TableKind, readonly [load: number, store: number]>([
  [Int8Array, [i32.load8_s, i32.store8]],
  [Uint8Array, [i32.load8_u, i32.store8]],
  [Int16Array, [i32.load16_s, i32.store16]],
  [Uint16Array, [i32.load16_u, i32.store16]],
  [Int32Array, [i32.load, i32.store]],
  [Float64Array, [f64.load, f64.store]],
]);

interface Place {
  readonly of: TableKind;
  readonly address: Code;
  readonly offset: number;
}

/**
 * Reads and writes of elements: those of tables, and those of lists of parts, which are taken to be constant. An index
 * that is out of range traps, where JavaScript would go on with `undefined`.
 */
export class Elements {
  private readonly lists = new Map<readonly unknown[], { readonly one: Value; readonly addresses?: Table }>();

  constructor(
    private readonly host: Host,
    private readonly types: Types,
  ) {}

  /** Undefined for anything but a table or a list of parts. */
  lengthOf(owner: Value): Value | undefined {
    const type = this.types.variable(owner.type);
    if (type.kind === 'table') {
      return type.length === undefined ? { type: INT, code: [owner.code, at(i32.load, 0)] } : constant(type.length);
    }
    const list = this.listIn(owner);
    return list && constant(list.length);
  }

  read(frame: Frame, owner: Value, index: Value): Value {
    const list = this.listIn(owner);
    if (list && index.type.kind === 'constant') return constant(list[index.type.value as number]);
    const { one, addresses } = (list && this.lists.get(list)) ?? {};
    if (one?.type.kind === 'constant') return one;
    const place = this.place(frame, addresses ? constant(addresses) : owner, index);
    if (place === undefined) return this.host.call(frame, (array, i) => `${array}[${i}]`, [owner, index]);
    const [load] = OPCODES.get(place.of) as readonly number[];
    const type = one?.type ?? (place.of === Float64Array ? FLOAT : INT);
    return frame.now({ type, code: [place.address, at(load, place.offset)] });
  }

  write(frame: Frame, owner: Value, index: Value, value: Value): void {
    const place = isNumber(value.type) ? this.place(frame, owner, index) : undefined;
    if (place === undefined) {
      this.host.call(frame, (array, i, x) => `${array}[${i}] = ${x}`, [owner, index, value]);
      return;
    }
    const [, store] = OPCODES.get(place.of) as readonly number[];
    const code = place.of === Float64Array ? widened(value, FLOAT) : lowBits(frame, value);
    frame.emit(place.address, code, at(store, place.offset));
  }

  /** From now on, a change to a list throws. */
  bind(): void {
    for (const list of this.lists.keys()) Object.freeze(list);
  }

  private listIn({ type }: Value): readonly unknown[] | undefined {
    const list = type.kind === 'constant' && Array.isArray(type.value) ? type.value : undefined;
    if (list === undefined || this.lists.has(list)) return list;
    const one = isPart(list[0]) ? this.types.of([...list]) : ANY;
    if (one === ANY) return undefined;
    const addresses = one.kind === 'member' ? this.host.arena.allocate(Int32Array, list.length) : undefined;
    addresses?.set(list.map((part) => this.host.recordOf(part).byteOffset));
    this.lists.set(list, { one: { type: one, code: [], isCheap: true }, addresses });
    return list;
  }

  private place(frame: Frame, owner: Value, key: Value): Place | undefined {
    const type = this.types.variable(owner.type);
    if (type.kind !== 'table' || !isNumber(key.type)) return undefined;
    const { of } = type;
    const length = this.lengthOf(owner) as Value;
    const base = owner.type.kind === 'constant' ? (this.host.encode(owner.type.value) as number) : undefined;
    const offset = (base ?? 0) + HEADER;
    const start = base === undefined ? owner.code : i32Constant(0);
    const fixed = key.type.kind === 'constant' && numberType(key) === INT ? (key.type.value as number) : -1;
    if (fixed >= 0 && fixed < (type.length ?? 0))
      return { of, address: start, offset: offset + fixed * of.BYTES_PER_ELEMENT };

    const index = frame.keep(exactly(frame, key));
    const as = numberType(index) === INT ? INT : WHOLE;
    // Below a multiple of 2^n, the low n bits make no difference. V8 then sees that a record's fields need one check.
    const [head, field] = key.record ?? [index, 0];
    const checked = (type.length ?? 1) % 2 ** (32 - Math.clz32(field)) === 0 ? head : index;
    frame.emit(trapIf([widened(checked, as), widened(length, as), as === INT ? i32.ge_u : i64.ge_u]));
    const scaled = [lowBits(frame, index), i32Constant(Math.log2(of.BYTES_PER_ELEMENT)), i32.shl];
    return { of, address: base === undefined ? [scaled, start, i32.add] : scaled, offset };
  }
}
