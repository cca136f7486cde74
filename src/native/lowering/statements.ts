import type { AnyNode, ForOfStatement, Function as FunctionNode, SwitchStatement } from 'acorn';
import { binary, choose, constant, get, NOTHING, sequence, set } from '../form/build.js';
import { type Label, type Nest, Refusal, type Step, stepsIn, type Variable } from '../form/step.js';
import type { Bindings } from './bindings.js';
import { Expressions, unsupported } from './expressions.js';
import { Names } from './names.js';

/** Helpers that call helpers can multiply without bound. */
const MOST_CALLS = 256;

/** A statement that `break`, and perhaps `continue`, can name. */
interface Target {
  readonly labels: readonly string[];
  /** False for a labelled block, which only a `break` with that label leaves. */
  readonly isDefault: boolean;
  readonly end: Label;
  readonly next?: Label;
}

const block = (label: Label, body: Step): Step => ({ op: 'block', label, body });
const exit = (label: Label): Step => ({ op: 'exit', label });

class Statements {
  private readonly expressions: Expressions;
  private targets: Target[] = [];
  private helper: { readonly end: Label; readonly result: Variable } | undefined;
  private calls = 0;

  constructor(private readonly names: Names) {
    this.expressions = new Expressions(names, (helper, args, at) => this.inline(helper, args, at));
  }

  lower(node: AnyNode, labels: readonly string[] = []): Step {
    const { expressions } = this;
    switch (node.type) {
      case 'EmptyStatement':
        return NOTHING;
      case 'ExpressionStatement':
        return expressions.effect(node.expression);
      case 'BlockStatement':
        return sequence(...node.body.map((each) => this.lower(each)));
      case 'VariableDeclaration':
        if (node.kind.includes('using')) throw unsupported(node);
        return sequence(
          ...node.declarations.flatMap(({ id, init }) => {
            if (init) return expressions.assign(id, init, true);
            return node.kind === 'var' ? [] : expressions.put(id, NOTHING, true);
          }),
        );
      case 'IfStatement':
        return choose(
          expressions.test(node.test),
          sequence(this.lower(node.consequent), NOTHING),
          node.alternate ? sequence(this.lower(node.alternate), NOTHING) : NOTHING,
        );
      case 'LabeledStatement': {
        const all = [...labels, node.label.name];
        const end = this.names.fresh();
        return this.within({ labels: all, isDefault: false, end }, () => this.lower(node.body, all));
      }
      case 'ForStatement': {
        const { init, test, update } = node;
        return sequence(
          !init ? NOTHING : init.type === 'VariableDeclaration' ? this.lower(init) : expressions.effect(init),
          this.loop(labels, node.body, (body) => ({
            op: 'loop',
            test: test ? expressions.test(test) : constant(true),
            body,
            update: update ? expressions.effect(update) : NOTHING,
          })),
        );
      }
      case 'WhileStatement':
        return this.loop(labels, node.body, (body) => withUpdate(expressions.test(node.test), body));
      case 'DoWhileStatement':
        return this.loop(labels, node.body, (body, end) => {
          return {
            op: 'loop',
            test: constant(true),
            body,
            update: choose(expressions.test(node.test), NOTHING, exit(end)),
          };
        });
      case 'ForOfStatement':
        return this.forOf(node, labels);
      case 'SwitchStatement':
        return this.switch(node);
      case 'BreakStatement':
      case 'ContinueStatement': {
        const goesOn = node.type === 'ContinueStatement';
        const target = this.targets.findLast(
          ({ labels, isDefault, next }) =>
            (node.label ? labels.includes(node.label.name) : isDefault) && (!goesOn || next !== undefined),
        );
        if (!target) throw new Refusal('it jumps to a label outside the loop', node.start);
        return exit(goesOn ? (target.next as Label) : target.end);
      }
      case 'ReturnStatement':
        if (!this.helper) throw new Refusal('it returns from inside the loop; use break', node.start);
        return sequence(
          set(this.helper.result, node.argument ? expressions.value(node.argument) : NOTHING),
          exit(this.helper.end),
        );
      default:
        throw unsupported(node);
    }
  }

  private within(target: Target, lower: () => Step): Step {
    this.targets.push(target);
    const body = lower();
    this.targets.pop();
    return block(target.end, body);
  }

  private loop(labels: readonly string[], node: AnyNode, make: (body: Step, end: Label) => Step): Step {
    const [end, next] = [this.names.fresh(), this.names.fresh()];
    return this.within({ labels, isDefault: true, end, next }, () => {
      const body = this.lower(node);
      const continues = stepsIn(body).some((step) => step.op === 'exit' && step.label === next);
      return make(continues ? block(next, body) : body, end);
    });
  }

  private forOf(node: ForOfStatement, labels: readonly string[]): Step {
    const { left, right, start: at } = node;
    if (node.await) throw new Refusal('it awaits', at);
    const counter = this.names.fresh();
    const index = get(counter, at);
    return this.expressions.kept(this.expressions.value(right), right.start, (array) => {
      const element: Step = { op: 'load', array, index, at };
      const declares = left.type === 'VariableDeclaration';
      const take = this.expressions.put(declares ? left.declarations[0].id : left, element, declares);
      return sequence(
        set(counter, constant(0)),
        this.loop(labels, node.body, (body) => ({
          op: 'loop',
          test: binary('<', index, { op: 'length', array, at }, at),
          body: sequence(take, body),
          update: set(counter, binary('+', index, constant(1), at)),
        })),
      );
    });
  }

  /** Finds the number of the first case that matches, and runs every case from there on. */
  private switch({ discriminant, cases, start: at }: SwitchStatement): Step {
    const { expressions } = this;
    const otherwise = cases.findIndex(({ test }) => !test);
    const match = expressions.kept(expressions.value(discriminant), at, (value) =>
      cases.reduceRight(
        (rest, { test }, i) =>
          test ? choose(binary('===', value, expressions.value(test), at), constant(i), rest) : rest,
        constant(otherwise < 0 ? cases.length : otherwise),
      ),
    );
    return this.within({ labels: [], isDefault: true, end: this.names.fresh() }, () =>
      expressions.kept(match, at, (first) =>
        sequence(
          ...cases.map(({ consequent }, i) => {
            const body = sequence(...consequent.map((each) => this.lower(each)), NOTHING);
            return choose(binary('<=', first, constant(i), at), body, NOTHING);
          }),
        ),
      ),
    );
  }

  private inline(helper: FunctionNode, args: Step[], at: number): Step {
    if (++this.calls > MOST_CALLS) throw new Refusal(`it makes more than ${MOST_CALLS} calls of helpers`, at);
    const { names, expressions, targets, helper: caller } = this;
    const held = args.map(() => names.fresh());
    const [end, result] = [names.fresh(), names.fresh()];
    this.targets = [];
    this.helper = { end, result };
    const steps = names.inside(helper as AnyNode, at, () => [
      ...names.bindings.hoistedIn(helper as AnyNode).map((binding) => set(names.own(binding) as Variable, NOTHING)),
      ...helper.params.map((parameter, i) => {
        const given = i < args.length ? get(held[i], at) : NOTHING;
        if (parameter.type !== 'AssignmentPattern') return expressions.put(parameter, given, true);
        const usual = expressions.value(parameter.right);
        const value = i < args.length ? choose(binary('===', given, NOTHING, at), usual, given) : usual;
        return expressions.put(parameter.left, value, true);
      }),
      helper.body.type === 'BlockStatement'
        ? block(end, sequence(this.lower(helper.body), set(result, NOTHING)))
        : set(result, expressions.value(helper.body)),
    ]);
    this.targets = targets;
    this.helper = caller;
    return sequence(...args.map((value, i) => set(held[i], value)), ...steps, get(result, at));
  }
}

/** A `while` loop that ends in an assignment is a `for` loop, and may then turn out to be counted. */
function withUpdate(test: Step, body: Step): Step {
  const last = body.op === 'sequence' ? body.steps.at(-1) : undefined;
  if (body.op !== 'sequence' || last?.op !== 'set') return { op: 'loop', test, body, update: NOTHING };
  return { op: 'loop', test, body: sequence(...body.steps.slice(0, -1)), update: last };
}

/** Lowers a loop statement, with its labels if it has any. Throws a `Refusal`. */
export function lowerNest(statement: AnyNode, bindings: Bindings): Nest {
  const names = new Names(bindings, statement);
  const body = new Statements(names).lower(statement);
  return { body, inputs: names.inputs };
}
