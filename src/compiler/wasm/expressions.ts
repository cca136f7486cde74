import type {
  AssignmentExpression,
  CallExpression,
  Expression,
  LogicalExpression,
  MemberExpression,
  Node,
} from 'acorn';
import { isPart } from '../subset/scope.js';
import { classSource, functionSource, type Method, nameOf } from './classes.js';
import { block, branch, branchIf, type Code, get, i32, type Label, set } from './code.js';
import type { Context, Names } from './context.js';
import { membersOf } from './fields.js';
import type { Frame } from './frame.js';
import { constant, FLAG, storageOf, Unsupported, type Value } from './values.js';

/** Whether a branch is taken. */
export type Outcome = 'always' | 'never' | 'maybe';
/** Writes a branch that is taken if some condition is false. */
type Test = (otherwise: Label) => Outcome;

/** What can be assigned, once its object and its index have been evaluated. */
interface Place {
  read(): Value;
  write(value: Value): void;
}

/** Writes the code of expressions, in JavaScript's order of evaluation. What a constant rules out is never looked at. */
export class Expressions {
  constructor(
    private readonly context: Context,
    private readonly frame: Frame,
    private readonly names: Names,
    private readonly self: Value,
  ) {}

  value(given: Node): Value {
    const node = given as Expression;
    const { frame } = this;
    const { operators } = this.context;
    switch (node.type) {
      case 'Literal':
        if (node.regex) break;
        return constant(node.value);
      case 'Identifier':
        return this.names.read(node.name);
      case 'ThisExpression':
        return this.self;
      case 'ChainExpression':
        return this.link(node.expression, (value) => value);
      case 'MemberExpression':
      case 'CallExpression':
        return this.link(node, (value) => value);
      case 'UnaryExpression':
        if (node.operator === 'delete') break;
        return operators.unary(frame, node.operator, this.value(node.argument));
      case 'BinaryExpression':
        return operators.binary(frame, node.operator, this.value(node.left), this.value(node.right));
      case 'LogicalExpression':
        return this.logical(node);
      case 'ConditionalExpression':
        return this.choose(
          (otherwise) => this.jump(node.test, false, otherwise),
          () => this.value(node.consequent),
          () => this.value(node.alternate),
        );
      case 'SequenceExpression':
        return node.expressions.map((each) => this.value(each)).at(-1) as Value;
      case 'AssignmentExpression':
        return this.assign(node);
      case 'UpdateExpression': {
        const place = this.place(node.argument);
        const before = place.read();
        const after = operators.binary(frame, node.operator[0], before, constant(1));
        place.write(after);
        return node.prefix ? after : before;
      }
    }
    throw new Unsupported(`it has a ${node.type}`);
  }

  /** For an expression whose value nobody uses. */
  effect(node: Expression): void {
    if (node.type === 'ChainExpression') this.link(node.expression, () => constant(undefined));
    else this.value(node);
  }

  /** Branches if the expression's truth is `when`. */
  jump(given: Node, when: boolean, label: Label): Outcome {
    const node = given as Expression;
    if (node.type === 'UnaryExpression' && node.operator === '!') return this.jump(node.argument, !when, label);
    if (node.type !== 'LogicalExpression' || node.operator === '??') return this.jumpOn(this.value(node), when, label);
    if ((node.operator === '||') === when) {
      const left = this.jump(node.left, when, label);
      const right = left === 'always' ? left : this.jump(node.right, when, label);
      return right === 'never' ? left : right;
    }
    const past = {};
    let outcome: Outcome = 'never';
    const code = this.frame.capture(() => {
      const left = this.jump(node.left, !when, past);
      if (left !== 'always') outcome = this.jump(node.right, when, label);
      if (left === 'maybe' && outcome === 'always') outcome = 'maybe';
    });
    this.frame.emit(block(past, code));
    return outcome;
  }

  /** Writes whichever of the two arms can run, and returns the code of each, to which more may be added. */
  fork(test: Test, yes: () => void, no: () => void): Code[][] {
    const { frame } = this;
    const [otherwise, end] = [{}, {}];
    let outcome = 'maybe' as Outcome;
    const testing = frame.capture(() => {
      outcome = test(otherwise);
    });
    const first = outcome === 'always' ? undefined : frame.capture(yes);
    const second = outcome === 'never' ? undefined : frame.capture(no);
    if (first && second) frame.emit(block(end, [block(otherwise, [testing, first, branch(end)]), second]));
    else frame.emit(first ? testing : block(otherwise, testing), first ?? second ?? []);
    return [first, second].filter((arm) => arm !== undefined);
  }

  property(owner: Value, name: string): Value {
    const { elements, fields, host } = this.context;
    const method = methodOf(owner, name);
    if (method === undefined) {
      return (name === 'length' ? elements.lengthOf(owner) : undefined) ?? fields.read(this.frame, owner, name);
    }
    if (!method.isGetter) return constant(membersOf(owner)[0][name]);
    const value = this.context.invoke(this.frame, method, owner, []);
    return value ?? host.call(this.frame, (object) => `${object}.${name}`, [owner]);
  }

  private jumpOn(value: Value, when: boolean, label: Label): Outcome {
    const { type, code } = this.context.operators.truth(this.frame, value);
    if (type.kind !== 'constant') {
      this.frame.emit(branchIf(label, when ? code : [code, i32.eqz]));
      return 'maybe';
    }
    if (type.value !== when) return 'never';
    this.frame.emit(branch(label));
    return 'always';
  }

  private choose(test: Test, yes: () => Value, no: () => Value): Value {
    const { frame } = this;
    const { host, types } = this.context;
    const values: Value[] = [];
    const arms = this.fork(
      test,
      () => values.push(yes()),
      () => values.push(no()),
    );
    if (values.length === 1) return values[0];
    const type = types.join(values[0].type, values[1].type);
    if (type.kind === 'constant') return constant(type.value);
    const local = frame.local(storageOf(type));
    for (const [index, arm] of arms.entries()) {
      arm.push(frame.capture(() => frame.emit(set(local, host.convert(frame, values[index], type)))));
    }
    return { type, code: get(local), isCheap: true };
  }

  private logical({ operator, left, right }: LogicalExpression): Value {
    const first = this.frame.keep(this.value(left));
    const decides = operator === '??' ? this.context.operators.isNullish(this.frame, first) : first;
    return this.choose(
      (otherwise) => this.jumpOn(decides, operator === '||', otherwise),
      () => this.value(right),
      () => (first.type === FLAG && operator !== '??' ? constant(operator === '||') : first),
    );
  }

  /** One link of a chain such as `a?.b.c()`. `rest` writes the later links, which a missing value skips. */
  private link(given: Node, rest: (value: Value) => Value, isLast = true): Value {
    const node = given as Expression;
    if (node.type === 'CallExpression') return this.call(node, rest, isLast);
    if (node.type !== 'MemberExpression') return rest(this.value(node));
    return this.link(
      node.object,
      (object) => this.unlessMissing(node.optional, object, (owner) => rest(this.member(owner, node).read())),
      false,
    );
  }

  private unlessMissing(isOptional: boolean, value: Value, go: (value: Value) => Value): Value {
    if (!isOptional) return go(value);
    const kept = this.frame.keep(value);
    return this.choose(
      (otherwise) => this.jumpOn(this.context.operators.isNullish(this.frame, kept), true, otherwise),
      () => go(kept),
      () => constant(undefined),
    );
  }

  private call(node: CallExpression, rest: (value: Value) => Value, isLast: boolean): Value {
    const { callee, optional } = node;
    const args = (): Value[] => node.arguments.map((each) => this.value(each));
    if (callee.type !== 'MemberExpression' || callee.computed) {
      if (callee.type === 'MemberExpression') throw new Unsupported('it calls a computed method');
      return this.unlessMissing(optional, this.value(callee), (found) => rest(this.callFunction(found, args())));
    }
    const name = nameOf(callee.property);
    const callOn = (owner: Value): Value => {
      if (!optional) return rest(this.callMethod(owner, name, args()));
      // Asking JavaScript whether its method is there would take two more calls. Names can be evaluated in any case.
      if (!isPart(membersOf(owner)[0]) && isLast && node.arguments.every(nameOf)) {
        return rest(
          this.context.host.call(this.frame, (object, ...all) => `${object}.${name}?.(${all})`, [owner, ...args()]),
        );
      }
      return this.unlessMissing(true, this.property(owner, name), () => rest(this.callMethod(owner, name, args())));
    };
    return this.link(
      callee.object,
      (object) => this.unlessMissing(callee.optional, this.frame.keep(object), callOn),
      false,
    );
  }

  private callFunction(callee: Value, args: readonly Value[]): Value {
    const { context, frame } = this;
    const known = callee.type.kind === 'constant' ? callee.type.value : undefined;
    const builtIn = context.operators.builtIn(frame, known, args);
    const source = builtIn === undefined && typeof known === 'function' ? functionSource(known) : undefined;
    const result = builtIn ?? (source && context.invoke(frame, source, constant(undefined), args));
    return result ?? context.host.call(frame, (f, ...all) => `${f}(${all})`, [callee, ...args]);
  }

  private callMethod(owner: Value, name: string, args: readonly Value[]): Value {
    const { context, frame } = this;
    const [first] = membersOf(owner);
    if ((first as unknown) === Math) return this.callFunction(constant(first[name]), args);
    const method = methodOf(owner, name);
    const result = method && !method.isGetter ? context.invoke(frame, method, owner, args) : undefined;
    return result ?? context.host.call(frame, (object, ...all) => `${object}.${name}(${all})`, [owner, ...args]);
  }

  private assign({ operator, left, right }: AssignmentExpression): Value {
    if (/^(&&|\|\||\?\?)=$/.test(operator)) throw new Unsupported(`it has ${operator}`);
    const place = this.place(left);
    const before = operator === '=' ? undefined : place.read();
    const given = this.value(right);
    const value = before ? this.context.operators.binary(this.frame, operator.slice(0, -1), before, given) : given;
    place.write(value);
    return value;
  }

  private place(given: Node): Place {
    const node = given as Expression;
    const { names } = this;
    if (node.type === 'MemberExpression') return this.member(this.value(node.object), node);
    if (node.type !== 'Identifier') throw new Unsupported(`it assigns to a ${node.type}`);
    return { read: () => names.read(node.name), write: (value) => names.assign(node.name, value) };
  }

  private member(object: Value, { computed, property }: MemberExpression): Place {
    const { frame } = this;
    const { elements, fields, operators, types } = this.context;
    const owner = frame.keep(object);
    if (!computed) {
      const name = nameOf(property);
      return { read: () => this.property(owner, name), write: (value) => fields.write(frame, owner, name, value) };
    }
    const isTable = types.variable(owner.type).kind === 'table';
    const numbered = (value: Value): Value => (isTable ? operators.number(frame, value) : value);
    const index = frame.keep(numbered(this.value(property)));
    return {
      read: () => elements.read(frame, owner, index),
      write: (value) => elements.write(frame, owner, index, numbered(value)),
    };
  }
}

/** The method or the getter that the class of a part defines, unless the part has a field of that name. */
export function methodOf(owner: Value, name: string): Method | undefined {
  const [first] = membersOf(owner);
  return isPart(first) && !Object.hasOwn(first, name)
    ? classSource(first.constructor).methods.get(name)?.()
    : undefined;
}
