import type { Arena, Table } from '../subset/tables.js';
import { widened } from './arithmetic.js';
import { type Code, F64, type Import, i32Constant } from './code.js';
import type { Frame } from './frame.js';
import { ANY, FLAG, FLOAT, isNumber, storageOf, type Type, type Value, WHOLE, WORD } from './values.js';

/** Gives the source text of a JavaScript expression, from that of its operands. */
export type Spelling = (...operands: string[]) => string;

/** The border between compiled code and JavaScript: how each names the other's values, and the calls across it. */
export class Host {
  private readonly words: string[] = [];
  private readonly records = new Map<object, Int32Array>();
  private readonly members = new Map<number, object>();

  constructor(readonly arena: Arena) {}

  /** Eight bytes for each field of an object, in the order of its keys. */
  recordOf(member: object): Int32Array {
    let record = this.records.get(member);
    if (record === undefined) {
      record = this.arena.allocate(Int32Array, 2 * Object.keys(member).length) as Int32Array;
      this.records.set(member, record);
      this.members.set(record.byteOffset, member);
    }
    return record;
  }

  /** The integer that stands for a value whose type is no number. Undefined for a table that is not in the arena. */
  encode(value: unknown): number | undefined {
    if (typeof value === 'boolean') return Number(value);
    if (ArrayBuffer.isView(value)) return this.arena.addressOf(value);
    if (typeof value !== 'string') return this.recordOf(value as object).byteOffset;
    const known = this.words.indexOf(value);
    return known >= 0 ? known : this.words.push(value) - 1;
  }

  decoder(type: Type): (code: number) => boolean | string | object | Table | undefined {
    if (type === FLAG) return (code) => code !== 0;
    if (type === WORD) return (code) => this.words[code];
    return type.kind === 'table' ? (code) => this.arena.tableAt(code) : (code) => this.members.get(code >>> 0);
  }

  /** The code of a value in a wider type. An `any` becomes a float or a flag only if it is one, and throws otherwise. */
  convert(frame: Frame, value: Value, to: Type): Code {
    const { type } = value;
    if (type === to) return value.code;
    if (to === ANY) return this.call(frame, (same) => same, [value]).code;
    if (type === ANY) {
      const expected = to === FLAG ? 'boolean' : 'number';
      const check = (x: string): string =>
        `{ if (typeof ${x} === '${expected}') return ${x}; throw new TypeError('compiled code wants a ${expected}'); }`;
      return this.call(frame, check, [value], to).code;
    }
    if (isNumber(to)) return widened(value, to);
    return type.kind === 'constant' ? i32Constant((this.encode(type.value) as number) | 0) : value.code;
  }

  /** Has JavaScript evaluate an expression. `result` is `any`, or else the float or the flag that it is sure to be. */
  call(frame: Frame, spell: Spelling, operands: readonly Value[], result: Type = ANY): Value {
    const passed = operands.filter(({ type }) => type.kind !== 'constant');
    const callee: Import = {
      parameters: passed.map(({ type }) => (type === WHOLE ? F64 : storageOf(type))),
      result: storageOf(result),
      make: () => this.functionOf(spell, operands),
    };
    const args = passed.map((value) => (value.type === WHOLE ? widened(value, FLOAT) : value.code));
    return frame.now({ type: result, code: [args, { is: 'import', callee }] });
  }

  private functionOf(spell: Spelling, operands: readonly Value[]): unknown {
    const captured = operands.map(({ type }) => (type.kind === 'constant' ? type.value : this.decoder(type)));
    const texts = operands.map(({ type }, i) => {
      if (type.kind === 'constant') return `c${i}`;
      return type === ANY || isNumber(type) ? `p${i}` : `c${i}(p${i})`;
    });
    const parameters = operands.flatMap(({ type }, i) => (type.kind === 'constant' ? [] : `p${i}`));
    // V8 would share what it learns about equal texts, and take every call for one with many kinds of receiver.
    const text = `'use strict'; return (${parameters}) => ${spell(...texts)} // ${copies++}`;
    return new Function(...operands.map((_, i) => `c${i}`), text)(...captured);
  }
}

let copies = 0;
