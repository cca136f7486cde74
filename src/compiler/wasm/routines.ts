import type { Node } from 'acorn';
import type { Source } from './classes.js';
import { block, get, type Local, type Routine, set } from './code.js';
import { type Context, Names } from './context.js';
import type { Elements } from './elements.js';
import { Expressions } from './expressions.js';
import type { Fields } from './fields.js';
import { Frame } from './frame.js';
import type { Host } from './host.js';
import { Operators } from './operators.js';
import { Statements } from './statements.js';
import { constant, storageOf, type Type, type Types, Unsupported, type Value } from './values.js';

interface Written {
  readonly routine: Routine;
  readonly result: Type;
}

/** Writes a routine for each method, and for each combination of constants and types that it is called with. */
export class Routines implements Context {
  readonly operators: Operators;
  /** The methods that stay in JavaScript, each with the reason. */
  readonly left = new Map<string, string>();
  private readonly written = new Map<Source, Map<string, Written | undefined>>();
  /** The methods that are being written, each with the type of its `this`. */
  private readonly open: [Source, string][] = [];

  constructor(
    readonly host: Host,
    readonly types: Types,
    readonly fields: Fields,
    readonly elements: Elements,
  ) {
    this.operators = new Operators(host, types);
  }

  invoke(frame: Frame, callee: Source, self: Value, args: readonly Value[]): Value | undefined {
    const inputs = [self, ...args.slice(0, callee.node.params.length)];
    const written = this.routineOf(
      callee,
      inputs.map(({ type }) => type),
    );
    if (written === undefined) return undefined;
    const { routine, result } = written;
    const code = [inputs.map((input) => input.code), { is: 'call', routine } as const];
    if (result.kind !== 'constant') return frame.now({ type: result, code });
    frame.emit(code);
    return constant(result.value);
  }

  private routineOf(source: Source, inputs: readonly Type[]): Written | undefined {
    const keys = inputs.map((type) => this.types.key(type));
    const key = keys.join();
    const versions = this.written.get(source) ?? new Map<string, Written | undefined>();
    this.written.set(source, versions);
    if (versions.has(key)) return versions.get(key);
    if (this.open.some(([other, self]) => other === source && self === keys[0])) {
      this.left.set(source.name, 'it is recursive');
      return undefined;
    }
    this.open.push([source, keys[0]]);
    let written: Written | undefined;
    try {
      const found = new Map<Node, Type>();
      while (written === undefined) written = this.write(source, inputs, found);
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      this.left.set(source.name, error.message);
    }
    this.open.pop();
    versions.set(key, written);
    return written;
  }

  /** Undefined if a variable needs a wider type than `found` had for it. */
  private write(source: Source, inputs: readonly Type[], found: Map<Node, Type>): Written | undefined {
    const { node, name } = source;
    if (node.generator || node.async) throw new Unsupported('it can be suspended');
    const frame = new Frame();
    const parameters: Local[] = [];
    const [self, ...args] = inputs.map((type): Value => {
      if (type.kind === 'constant') return constant(type.value);
      const local = frame.local(storageOf(type));
      parameters.push(local);
      return { type, code: get(local), isCheap: true };
    });
    const names = new Names(this, frame, source, found);
    const statements = new Statements(frame, names, new Expressions(this, frame, names, self));
    const code = frame.capture(() => {
      for (const [i, pattern] of node.params.entries())
        statements.declare(pattern, args[i] ?? constant(undefined), false);
      if (statements.write(node.body)) statements.leave(constant(undefined));
    });
    if (names.hasWidened) return undefined;

    const { returns, end } = statements;
    if (returns.length === 0) throw new Unsupported('it never returns');
    const result = returns.map(({ value }) => value.type).reduce((a, b) => this.types.join(a, b));
    const storage = result.kind === 'constant' ? undefined : storageOf(result);
    if (storage !== undefined) {
      frame.local(storage);
      for (const { value, code } of returns) {
        code.push(frame.capture(() => frame.emit(set({ storage, index: 0 }, this.host.convert(frame, value, result)))));
      }
    }
    return { result, routine: { name, parameters, result: storage, locals: frame.locals, body: block(end, code) } };
  }
}
