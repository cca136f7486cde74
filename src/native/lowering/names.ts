import type { AnyNode, Identifier } from 'acorn';
import { type Input, Refusal, type Variable } from '../form/step.js';
import type { Binding, Bindings } from './bindings.js';

/** The loop, or one inlined call of a helper, with the variables that are its own. */
interface Owner {
  readonly node: AnyNode;
  readonly variables: Map<Binding, Variable>;
}

/** Numbers the variables of one nest, and collects those that come from outside it. */
export class Names {
  private readonly byPath = new Map<string, { -readonly [K in keyof Input]: Input[K] }>();
  private readonly owners: Owner[];
  private count = 0;

  constructor(
    readonly bindings: Bindings,
    private readonly loop: AnyNode,
  ) {
    this.owners = [{ node: loop, variables: new Map() }];
  }

  get inputs(): Input[] {
    const inputs = [...this.byPath.values()];
    const changed = inputs.find(({ path }) => path.length > 1 && this.byPath.get(path[0])?.isWritten);
    if (changed) throw new Refusal(`the loop assigns to ${changed.path[0]} and reads a property of it`, changed.at);
    return inputs;
  }

  get isInHelper(): boolean {
    return this.owners.length > 1;
  }

  /** A number for a temporary or a label. */
  fresh(): number {
    return this.count++;
  }

  /** Runs `lower` with variables of its own for the function. */
  inside<T>(helper: AnyNode, at: number, lower: () => T): T {
    if (this.owners.some(({ node }) => node === helper)) throw new Refusal('it calls a recursive function', at);
    this.owners.push({ node: helper, variables: new Map() });
    const lowered = lower();
    this.owners.pop();
    return lowered;
  }

  /** Undefined for a variable from outside. */
  own(binding: Binding | undefined): Variable | undefined {
    const { node, variables } = this.owners[this.owners.length - 1];
    if (!binding || !this.bindings.isDeclaredIn(binding, node)) return undefined;
    if (!variables.has(binding)) variables.set(binding, this.fresh());
    return variables.get(binding);
  }

  read(name: Identifier): Variable {
    return this.own(this.bindings.of(name)) ?? this.input(name, []).variable;
  }

  write(name: Identifier): Variable {
    const binding = this.bindings.of(name);
    if (!binding || !this.bindings.isAssignable(binding)) {
      throw new Refusal(`it assigns to ${name.name}, which is a constant or a global`, name.start);
    }
    return this.declare(name);
  }

  declare(name: Identifier): Variable {
    return this.own(this.bindings.of(name)) ?? Object.assign(this.input(name, []), { isWritten: true }).variable;
  }

  /** A property of something from outside, which is read once, before the loop. */
  property(root: AnyNode, keys: readonly string[]): Variable {
    const isOutside =
      root.type === 'Identifier'
        ? this.own(this.bindings.of(root)) === undefined
        : root.type === 'ThisExpression' && !this.isInHelper;
    if (!isOutside) throw new Refusal(`it reads the property ${keys[0]} of a value from inside the loop`, root.start);
    return this.input(root, keys).variable;
  }

  private input(root: AnyNode, keys: readonly string[]): Input {
    if (root.type === 'Identifier' && this.bindings.before(this.loop, root.name) !== this.bindings.of(root)) {
      throw new Refusal(`a helper uses ${root.name}, which means something else at the loop`, root.start);
    }
    const path = [root.type === 'Identifier' ? root.name : 'this', ...keys];
    const input = this.byPath.get(path.join('.')) ?? { variable: this.fresh(), path, isWritten: false, at: root.start };
    this.byPath.set(path.join('.'), input);
    return input;
  }
}
