// WebAssembly code as a tree whose leaves are bytes. Locals, labels and callees get their numbers when it is encoded.

export const I32 = 0;
export const I64 = 1;
export const F64 = 2;
export const REFERENCE = 3;
/** One of the four above. */
export type Storage = number;

export interface Local {
  readonly storage: Storage;
  /** Among its routine's locals of that storage. */
  readonly index: number;
}

/** Only its identity counts. */
export type Label = object;

/** A function of the module. Its body ends with its result, if it has one, in the first local of that storage. */
export interface Routine {
  readonly name: string;
  readonly parameters: readonly Local[];
  readonly result: Storage | undefined;
  /** By storage. */
  readonly locals: readonly number[];
  readonly body: Code;
}

/** A JavaScript function that the module imports. */
export interface Import {
  readonly parameters: readonly Storage[];
  readonly result: Storage;
  make(): unknown;
}

export type Code =
  | number
  | readonly Code[]
  | { readonly is: 'local'; readonly opcode: number; readonly local: Local }
  | { readonly is: 'block'; readonly opcode: number; readonly label: Label; readonly body: Code }
  | { readonly is: 'branch'; readonly opcode: number; readonly label: Label }
  | { readonly is: 'call'; readonly routine: Routine }
  | { readonly is: 'import'; readonly callee: Import };

/** Opcodes, by their names in the specification. */
export const i32 = {
  load: 0x28,
  load8_s: 0x2c,
  load8_u: 0x2d,
  load16_s: 0x2e,
  load16_u: 0x2f,
  store: 0x36,
  store8: 0x3a,
  store16: 0x3b,
  eqz: 0x45,
  eq: 0x46,
  ne: 0x47,
  lt_s: 0x48,
  gt_s: 0x4a,
  le_s: 0x4c,
  ge_s: 0x4e,
  ge_u: 0x4f,
  clz: 0x67,
  add: 0x6a,
  sub: 0x6b,
  mul: 0x6c,
  div_s: 0x6d,
  rem_s: 0x6f,
  and: 0x71,
  or: 0x72,
  xor: 0x73,
  shl: 0x74,
  shr_s: 0x75,
  shr_u: 0x76,
  wrap_i64: 0xa7,
} as const;

export const i64 = {
  load: 0x29,
  store: 0x37,
  eqz: 0x50,
  eq: 0x51,
  ne: 0x52,
  lt_s: 0x53,
  gt_s: 0x55,
  le_s: 0x57,
  ge_s: 0x59,
  ge_u: 0x5a,
  add: 0x7c,
  sub: 0x7d,
  mul: 0x7e,
  div_s: 0x7f,
  rem_s: 0x81,
  shr_s: 0x87,
  extend_i32_s: 0xac,
  extend_i32_u: 0xad,
  trunc_f64_s: 0xb0,
  reinterpret_f64: 0xbd,
  trunc_sat_f64_s: [0xfc, 6],
} as const;

export const f64 = {
  load: 0x2b,
  store: 0x39,
  eq: 0x61,
  ne: 0x62,
  lt: 0x63,
  gt: 0x64,
  le: 0x65,
  ge: 0x66,
  abs: 0x99,
  neg: 0x9a,
  ceil: 0x9b,
  floor: 0x9c,
  trunc: 0x9d,
  add: 0xa0,
  sub: 0xa1,
  mul: 0xa2,
  div: 0xa3,
  min: 0xa4,
  max: 0xa5,
  convert_i32_s: 0xb7,
  convert_i64_s: 0xb9,
} as const;

/** By storage. */
export const VALUE_TYPES = [0x7f, 0x7e, 0x7c, 0x6f];
export const SELECT = 0x1b;
export const END = 0x0b;
export const NO_RESULT = 0x40;
const IF = 0x04;
const ELSE = 0x05;
const UNREACHABLE = 0x00;

export const get = (local: Local): Code => ({ is: 'local', opcode: 0x20, local });
export const set = (local: Local, value: Code): Code => [value, { is: 'local', opcode: 0x21, local }];
export const block = (label: Label, body: Code): Code => ({ is: 'block', opcode: 0x02, label, body });
export const loop = (label: Label, body: Code): Code => ({ is: 'block', opcode: 0x03, label, body });
export const branch = (label: Label): Code => ({ is: 'branch', opcode: 0x0c, label });
export const branchIf = (label: Label, test: Code): Code => [test, { is: 'branch', opcode: 0x0d, label }];
export const trapIf = (test: Code): Code => [test, IF, NO_RESULT, UNREACHABLE, END];
/** Neither arm may branch. */
export const either = (storage: Storage, test: Code, yes: Code, no: Code): Code => [
  test,
  IF,
  VALUE_TYPES[storage],
  yes,
  ELSE,
  no,
  END,
];
/** A load or a store, with its fixed offset. */
export const at = (opcode: number, offset: number): Code => [opcode, 0, unsigned(offset)];

export const i32Constant = (value: number): Code => [0x41, signed(value)];
export const i64Constant = (value: number): Code => [0x42, signed(value)];
export const f64Constant = (value: number): Code => [0x44, ...new Uint8Array(Float64Array.of(value).buffer)];

/** LEB128. */
export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  const low = value & 0x7f;
  return value >= -0x40 && value < 0x40 ? [low] : [low | 0x80, ...signed((value - low) / 0x80)];
}
