import type { Node } from 'acorn';
import type { Source } from './classes.js';
import { get, type Local, set } from './code.js';
import type { Elements } from './elements.js';
import type { Fields } from './fields.js';
import type { Frame } from './frame.js';
import type { Host } from './host.js';
import type { Operators } from './operators.js';
import { constant, isUndefined, storageOf, type Type, type Types, Unsupported, type Value } from './values.js';

/** What all the routines of a program share. */
export interface Context {
  readonly host: Host;
  readonly types: Types;
  readonly fields: Fields;
  readonly elements: Elements;
  readonly operators: Operators;
  /** Undefined if the callee stays in JavaScript. */
  invoke(frame: Frame, callee: Source, self: Value, args: readonly Value[]): Value | undefined;
}

interface Variable {
  readonly declaration: Node;
  readonly type: Type;
  readonly local: Local;
}

/** The local names of the routine that is being written. */
export class Names {
  /** Set when a variable is given a value that its type lacks. The routine then has to be written again. */
  hasWidened = false;
  private readonly blocks: Map<string, Value | Variable>[] = [new Map()];

  constructor(
    private readonly context: Context,
    private readonly frame: Frame,
    private readonly source: Source,
    /** By declaration: the types that earlier attempts have found. */
    private readonly found: Map<Node, Type>,
  ) {}

  inBlock<Result>(write: () => Result): Result {
    this.blocks.push(new Map());
    const result = this.frame.scoped(write);
    this.blocks.pop();
    return result;
  }

  fix(name: string, value: Value): void {
    this.blocks.at(-1)?.set(name, this.frame.keep(value));
  }

  /** A name that is never assigned again stands for its value. */
  declare(declaration: Node, name: string, value: Value): void {
    if (!this.source.assigned.has(name)) {
      this.fix(name, value);
      return;
    }
    const type =
      this.found.get(declaration) ?? (isUndefined(value.type) ? value.type : this.context.types.variable(value.type));
    this.found.set(declaration, type);
    this.blocks.at(-1)?.set(name, { declaration, type, local: this.frame.local(storageOf(type)) });
    this.assign(name, value);
  }

  read(name: string): Value {
    const known = this.find(name);
    if (known === undefined) return constant(this.source.resolve(name));
    if (!('local' in known)) return known;
    // The rest of the expression may assign the variable.
    return known.type.kind === 'constant'
      ? constant(known.type.value)
      : this.frame.now({ type: known.type, code: get(known.local) });
  }

  assign(name: string, value: Value): void {
    const { host, types } = this.context;
    const variable = this.find(name);
    if (variable === undefined || !('local' in variable)) throw new Unsupported(`it assigns ${name}`);
    const { declaration, type, local } = variable;
    if (types.join(type, value.type) === type) {
      if (type.kind !== 'constant') this.frame.emit(set(local, host.convert(this.frame, value, type)));
      return;
    }
    this.found.set(declaration, types.join(this.found.get(declaration) ?? type, value.type));
    this.hasWidened = true;
  }

  private find(name: string): Value | Variable | undefined {
    return this.blocks.findLast((block) => block.has(name))?.get(name);
  }
}
