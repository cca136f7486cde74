// Compiles the methods of objects that already exist to WebAssembly, for those very objects. Whatever cannot change is
// folded into the code, and calls are inlined. docs/compiler.md has the rules.

import type { Arena } from './subset/tables.js';
import { exactly } from './wasm/arithmetic.js';
import { get, type Routine, set } from './wasm/code.js';
import { Elements } from './wasm/elements.js';
import { encode } from './wasm/encode.js';
import { methodOf } from './wasm/expressions.js';
import { Fields } from './wasm/fields.js';
import { Frame } from './wasm/frame.js';
import { Host } from './wasm/host.js';
import { Routines } from './wasm/routines.js';
import {
  ANY,
  constant,
  FLAG,
  FLOAT,
  isNumber,
  isUndefined,
  storageOf,
  type Type,
  Types,
  type Value,
} from './wasm/values.js';

/** A method that JavaScript calls, and what it passes. */
export interface Entry {
  readonly owner: object;
  readonly method: string;
  readonly parameters: readonly ('whole' | 'float' | 'flag')[];
}

export interface Compilation {
  /** The methods that compiled code may call in JavaScript, each with the reason. */
  readonly left: ReadonlyMap<string, string>;
  /** Goes back to JavaScript at its full speed, for good. No compiled code may be running. */
  undo(): void;
}

type Callable = (...args: unknown[]) => unknown;

interface Engine {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Callable[] };
}

/**
 * Replaces each entry with its compiled form, which runs until the arena is crowded. The fields that are named in
 * `alwaysUndefined` never hold anything else in these objects. Gives undefined, and changes nothing, where Node.js
 * forbids `eval`.
 */
export function compile(
  arena: Arena,
  entries: readonly Entry[],
  alwaysUndefined: readonly string[] = [],
): Compilation | undefined {
  if (arena.isCrowded || !mayEvaluate()) return undefined;
  const host = new Host(arena);
  const types = new Types(arena);
  const fields = new Fields(host, types, alwaysUndefined);
  const elements = new Elements(host, types);
  let routines: Routines;
  let doors: Door[];
  do {
    fields.hasWidened = false;
    routines = new Routines(host, types, fields, elements);
    doors = entries.flatMap((entry) => doorOf(routines, entry) ?? []);
  } while (fields.hasWidened);

  const { bytes, imports } = encode(doors.map(({ routine }) => routine));
  const { Module, Instance } = (globalThis as unknown as { WebAssembly: Engine }).WebAssembly;
  const imported = { ...imports.map((each) => each.make()), memory: arena.memory };
  const { exports } = new Instance(new Module(bytes), { host: imported });
  const freeings = fields.bind();
  elements.bind();
  for (const [index, door] of doors.entries()) install(arena, door, exports[index]);
  const undo = (): void => {
    for (const { entry } of doors.toReversed()) Reflect.deleteProperty(entry.owner, entry.method);
    for (const free of freeings.splice(0)) free();
  };
  return { left: routines.left, undo };
}

/** The function that a module exports for an entry. It takes and gives every number as a double. */
interface Door {
  readonly entry: Entry;
  readonly routine: Routine;
  readonly result: Type;
}

function doorOf(routines: Routines, entry: Entry): Door | undefined {
  const frame = new Frame();
  const owner = constant(entry.owner);
  const method = methodOf(owner, entry.method);
  const passed = entry.parameters.map((kind) => (kind === 'flag' ? FLAG : FLOAT));
  const parameters = passed.map((type) => frame.local(storageOf(type)));
  let result: Type | undefined;
  const body = frame.capture(() => {
    const args = entry.parameters.map((kind, index): Value => {
      const value = { type: passed[index], code: get(parameters[index]), isCheap: true };
      return kind === 'whole' ? exactly(frame, value) : value;
    });
    const value = method && routines.invoke(frame, method, owner, args);
    if (value === undefined) return;
    if (isUndefined(value.type)) {
      result = value.type;
      return;
    }
    result = isNumber(value.type) ? FLOAT : routines.types.variable(value.type) === FLAG ? FLAG : ANY;
    const code = routines.host.convert(frame, value, result);
    frame.local(storageOf(result));
    frame.emit(set({ storage: storageOf(result), index: 0 }, code));
  });
  if (result === undefined) return undefined;
  const storage = result.kind === 'constant' ? undefined : storageOf(result);
  return { entry, result, routine: { name: entry.method, parameters, result: storage, locals: frame.locals, body } };
}

function install(arena: Arena, { entry: { owner, method, parameters }, result }: Door, compiled: Callable): void {
  const args = parameters.map((_, index) => `p${index}`).join();
  const call = `compiled(${args})${result === FLAG ? ' !== 0' : ''}`;
  const text = `return (${args}) => arena.isCrowded ? plain.call(owner, ${args}) : ${call} // ${method}`;
  const plain: Callable = Reflect.get(owner, method);
  const value = new Function('arena', 'owner', 'plain', 'compiled', text)(arena, owner, plain, compiled);
  Object.defineProperty(owner, method, { value, writable: true, configurable: true });
}

function mayEvaluate(): boolean {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}
