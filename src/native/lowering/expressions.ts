import type {
  AnyNode,
  CallExpression,
  Function as FunctionNode,
  Identifier,
  MemberExpression,
  UpdateExpression,
} from 'acorn';
import { binary, choose, constant, get, NOTHING, sequence, set, unary } from '../form/build.js';
import { BINARY_OPERATORS, EXACT_FUNCTIONS, Refusal, type Step } from '../form/step.js';
import type { Names } from './names.js';

const GLOBAL_CONSTANTS = new Map([
  ['undefined', undefined],
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
]);
const NAMESPACES: Readonly<Record<string, object>> = { Math, Number };

/** `a ThrowStatement` as `a throw statement`. */
export function unsupported(node: AnyNode): Refusal {
  const words = node.type.replace(/(?<!^)[A-Z]/g, ' $&').toLowerCase();
  return new Refusal(`it has ${/^[aeiou]/.test(words) ? 'an' : 'a'} ${words}`, node.start);
}

function bare(node: AnyNode): AnyNode {
  return node.type === 'ParenthesizedExpression' ? bare(node.expression) : node;
}

/** Turns expressions into steps, and refuses those that are not about numbers. */
export class Expressions {
  private readonly folding = new Set<AnyNode>();

  constructor(
    private readonly names: Names,
    private readonly inline: (helper: FunctionNode, args: Step[], at: number) => Step,
  ) {}

  value(given: AnyNode): Step {
    const node = bare(given);
    const at = node.start;
    switch (node.type) {
      case 'Literal':
        if (typeof node.value === 'number' || typeof node.value === 'boolean') return constant(node.value);
        throw new Refusal(`it uses ${node.raw?.slice(0, 40)}, which is not a number`, at);
      case 'Identifier':
        return this.constantNamed(node) ?? get(this.names.read(node), at);
      case 'MemberExpression':
        return this.member(node);
      case 'UnaryExpression': {
        const { operator, argument } = node;
        if (operator === 'void') return sequence(this.value(argument), NOTHING);
        if (operator === '~') return binary('^', this.value(argument), constant(-1), at);
        if (operator === 'typeof' || operator === 'delete') throw new Refusal(`it uses ${operator}`, at);
        return unary(operator, operator === '!' ? this.test(argument) : this.value(argument), at);
      }
      case 'BinaryExpression':
        return this.operation(node.operator, this.value(node.left), this.value(node.right), at);
      case 'LogicalExpression':
        return this.kept(this.value(node.left), at, (left) => {
          const right = this.value(node.right);
          if (node.operator === '??') return choose(binary('===', left, NOTHING, at), right, left);
          return node.operator === '&&' ? choose(left, right, left) : choose(left, left, right);
        });
      case 'ConditionalExpression':
        return choose(this.test(node.test), this.value(node.consequent), this.value(node.alternate));
      case 'SequenceExpression':
        return sequence(...node.expressions.map((each) => this.value(each)));
      case 'AssignmentExpression':
        if (node.operator === '=') return this.put(node.left, this.value(node.right), false);
        return this.modify(node.left, (old) =>
          this.operation(node.operator.slice(0, -1), old, this.value(node.right), at),
        );
      case 'UpdateExpression':
        return this.increment(node);
      case 'CallExpression':
        return this.call(node);
      default:
        throw unsupported(node);
    }
  }

  /** An expression whose value is dropped. */
  effect(given: AnyNode): Step {
    const node = bare(given);
    if (node.type === 'SequenceExpression') return sequence(...node.expressions.map((each) => this.effect(each)));
    if (node.type === 'AssignmentExpression' && node.operator === '=') return this.assign(node.left, node.right, false);
    return this.value(node.type === 'UpdateExpression' ? { ...node, prefix: true } : node);
  }

  /** An expression of which only the truth matters, so that `&&` may join a number and a boolean. */
  test(given: AnyNode): Step {
    const node = bare(given);
    if (node.type !== 'LogicalExpression' || node.operator === '??') return this.value(node);
    const left = this.test(node.left);
    const right = unary('!', unary('!', this.test(node.right), node.start), node.start);
    return node.operator === '&&' ? choose(left, right, constant(false)) : choose(left, constant(true), right);
  }

  /** `target = source`, where both may be lists, as in a swap. */
  assign(target: AnyNode, source: AnyNode, declares: boolean): Step {
    if (target.type !== 'ArrayPattern') return this.put(target, this.value(source), declares);
    const items = source.type === 'ArrayExpression' ? source.elements : [];
    if (items.length !== target.elements.length || [...items, ...target.elements].includes(null))
      throw unsupported(target);
    const held = items.map(() => this.names.fresh());
    return sequence(
      ...items.map((item, i) => set(held[i], this.value(item as AnyNode))),
      ...target.elements.map((each, i) => this.put(each as AnyNode, get(held[i], target.start), declares)),
    );
  }

  put(given: AnyNode, value: Step, declares: boolean): Step {
    const target = bare(given);
    if (target.type === 'Identifier')
      return set(declares ? this.names.declare(target) : this.names.write(target), value);
    const { object, property, start } = this.element(target);
    return { op: 'store', array: this.value(object), index: this.value(property), value, at: start };
  }

  /** Evaluates `step` once, for any number of uses. */
  kept(step: Step, at: number, use: (value: Step) => Step): Step {
    const held = this.names.fresh();
    return sequence(set(held, step), use(get(held, at)));
  }

  private increment({ argument, operator, prefix, start: at }: UpdateExpression): Step {
    const add = (old: Step): Step => this.operation(operator[0], old, constant(1), at);
    if (prefix) return this.modify(argument, add);
    const before = this.names.fresh();
    const keep = (old: Step): Step => set(before, unary('+', old, at));
    // A variable's increment keeps the plain form `v = v + 1`, by which counters are known.
    const steps =
      bare(argument).type === 'Identifier'
        ? [keep(this.value(argument)), this.modify(argument, add)]
        : [this.modify(argument, (old) => add(keep(old)))];
    return sequence(...steps, get(before, at));
  }

  private modify(given: AnyNode, change: (old: Step) => Step): Step {
    const target = bare(given);
    const at = target.start;
    if (target.type === 'Identifier') return set(this.names.write(target), change(this.value(target)));
    const { object, property } = this.element(target);
    return this.kept(this.value(object), object.start, (array) =>
      this.kept(this.value(property), at, (index) => {
        return { op: 'store', array, index, value: change({ op: 'load', array, index, at }), at };
      }),
    );
  }

  private element(target: AnyNode): MemberExpression {
    if (target.type !== 'MemberExpression') throw unsupported(target);
    if (!target.computed) throw new Refusal('it assigns to a property of an object', target.start);
    return target;
  }

  private operation(operator: string, a: Step, b: Step, at: number): Step {
    if (operator === '**') {
      if (a.op === 'constant' && b.op === 'constant') return constant(Number(a.value) ** Number(b.value));
      // The engine's own optimiser makes the same replacement.
      if (b.op === 'constant' && b.value === 2) return this.kept(a, at, (base) => binary('*', base, base, at));
      throw new Refusal('it raises to a power other than 2, whose last bit may differ in C', at);
    }
    const known = BINARY_OPERATORS.find((each) => each === operator);
    if (!known) throw new Refusal(`it uses the operator ${operator}`, at);
    return binary(known, a, b, at);
  }

  private constantNamed(name: Identifier): Step | undefined {
    const { bindings } = this.names;
    const binding = bindings.of(name);
    if (!binding) return GLOBAL_CONSTANTS.has(name.name) ? constant(GLOBAL_CONSTANTS.get(name.name)) : undefined;
    const fixed = bindings.fixedValue(binding);
    if (!fixed || fixed.end > name.start || this.folding.has(fixed)) return undefined;
    this.folding.add(fixed);
    const folded = this.isConstant(fixed) ? this.value(fixed) : undefined;
    this.folding.delete(fixed);
    return folded?.op === 'constant' ? folded : undefined;
  }

  /** Whether the expression is arithmetic on literals and constants, so that lowering it has no other effect. */
  private isConstant(given: AnyNode): boolean {
    const node = bare(given);
    if (node.type === 'Literal') return typeof node.value === 'number';
    if (node.type === 'Identifier') return this.constantNamed(node) !== undefined;
    if (node.type === 'UnaryExpression') return node.operator === '-' && this.isConstant(node.argument);
    if (node.type !== 'BinaryExpression' || node.operator.startsWith('in')) return false;
    return this.isConstant(node.left) && this.isConstant(node.right) && node.operator !== '**';
  }

  /** `sqrt` for `Math.sqrt`, unless the module has a `Math` of its own. */
  private builtIn(node: AnyNode): { owner: string; key: string } | undefined {
    if (node.type !== 'MemberExpression' || node.computed) return undefined;
    const { object, property } = node;
    if (object.type !== 'Identifier' || property.type !== 'Identifier' || this.names.bindings.of(object))
      return undefined;
    return Object.hasOwn(NAMESPACES, object.name) ? { owner: object.name, key: property.name } : undefined;
  }

  private member(node: MemberExpression): Step {
    const at = node.start;
    if (node.computed) return { op: 'load', array: this.value(node.object), index: this.value(node.property), at };
    const builtIn = this.builtIn(node);
    const known = builtIn && Reflect.get(NAMESPACES[builtIn.owner], builtIn.key);
    if (typeof known === 'number') return constant(known);
    const keys: string[] = [];
    let root: AnyNode = node;
    for (; root.type === 'MemberExpression' && !root.computed; root = bare(root.object)) {
      if (root.property.type !== 'Identifier') throw unsupported(root.property);
      keys.unshift(root.property.name);
    }
    if (keys[keys.length - 1] === 'length') return { op: 'length', array: this.value(node.object), at };
    return get(this.names.property(root, keys), at);
  }

  private call(node: CallExpression): Step {
    const [callee, at] = [bare(node.callee), node.start];
    const builtIn = this.builtIn(callee);
    const lowerArgs = (): Step[] => node.arguments.map((each) => this.value(each));
    if (builtIn?.owner === 'Math') {
      const args = lowerArgs();
      if (builtIn.key === 'pow' && args.length === 2) return this.operation('**', args[0], args[1], at);
      const exact = EXACT_FUNCTIONS.find((name) => name === builtIn.key);
      if (!exact) throw new Refusal(`it calls Math.${builtIn.key}, which gives other bits in C`, at);
      return { op: 'call', callee: exact, args, at };
    }
    if (callee.type !== 'Identifier') {
      const method =
        callee.type === 'MemberExpression' && callee.property.type === 'Identifier' && callee.property.name;
      throw new Refusal(method ? `it calls the method ${method}` : 'it calls the result of an expression', at);
    }
    const helper = this.helperNamed(callee);
    if (helper) return this.inline(helper, lowerArgs(), at);
    return { op: 'call', callee: this.value(callee), args: lowerArgs(), at };
  }

  private helperNamed(name: Identifier): FunctionNode | undefined {
    const binding = this.names.bindings.of(name);
    let fixed = binding && this.names.bindings.fixedValue(binding);
    // The bundler keeps a function's name by passing it through a function of its own.
    while (
      fixed?.type === 'CallExpression' &&
      fixed.callee.type === 'Identifier' &&
      /^__name\d*$/.test(fixed.callee.name)
    ) {
      fixed = fixed.arguments[0];
    }
    const found = fixed && bare(fixed);
    return found && 'params' in found && !found.async && !found.generator ? found : undefined;
  }
}
