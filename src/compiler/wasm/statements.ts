import type { ForStatement, Node, Pattern, Statement } from 'acorn';
import { nameOf, targetsIn } from './classes.js';
import { block, branch, type Code, type Label, loop } from './code.js';
import type { Names } from './context.js';
import type { Expressions } from './expressions.js';
import type { Frame } from './frame.js';
import { ANY, constant, isUndefined, Unsupported, type Value } from './values.js';

/** A loop with constant bounds and no more iterations than this is written out, as one over the ways of a set is. */
const MOST_UNROLLED = 8;

/** A `return`. Its code is filled in once the type of all the routine's results is known. */
export interface Return {
  readonly value: Value;
  readonly code: Code[];
}

/** Where `break` and `continue` lead, and whether any does. */
class Exit {
  isUsed = false;
}

interface Loop {
  readonly end: Exit;
  readonly next: Exit;
}

interface LoopNode {
  readonly test?: Node | null;
  readonly update?: Node | null;
  readonly body: Node;
}

/** Writes the code of statements. Each method returns whether the code after its statement can be reached. */
export class Statements {
  readonly returns: Return[] = [];
  /** The end of the routine. */
  readonly end: Label = {};
  private readonly loops: Loop[] = [];

  constructor(
    private readonly frame: Frame,
    private readonly names: Names,
    private readonly expressions: Expressions,
  ) {}

  write(given: Node): boolean {
    const node = given as Statement;
    if (node.type !== 'VariableDeclaration') return this.names.inBlock(() => this.writeOwn(node));
    if (node.kind !== 'let' && node.kind !== 'const') throw new Unsupported(`it has a ${node.kind}`);
    for (const { id, init } of node.declarations) {
      this.declare(id, init ? this.expressions.value(init) : constant(undefined), node.kind === 'const');
    }
    return true;
  }

  declare(pattern: Pattern, value: Value, isConstant: boolean): void {
    const { expressions, names } = this;
    if (pattern.type === 'Identifier') {
      if (isConstant) names.fix(pattern.name, value);
      else names.declare(pattern, pattern.name, value);
    } else if (pattern.type === 'AssignmentPattern' && value.type !== ANY) {
      this.declare(pattern.left, isUndefined(value.type) ? expressions.value(pattern.right) : value, isConstant);
    } else if (pattern.type === 'ObjectPattern') {
      const owner = this.frame.keep(value);
      for (const part of pattern.properties) {
        if (part.type !== 'Property' || part.computed) throw new Unsupported('it has a pattern with unnamed fields');
        this.declare(part.value, expressions.property(owner, nameOf(part.key)), isConstant);
      }
    } else {
      throw new Unsupported(`it has a ${pattern.type}`);
    }
  }

  leave(value: Value): false {
    const code: Code[] = [];
    this.returns.push({ value, code });
    this.frame.emit(code, branch(this.end));
    return false;
  }

  private writeOwn(node: Statement): boolean {
    const { expressions } = this;
    switch (node.type) {
      case 'BlockStatement':
        return node.body.every((statement) => this.write(statement));
      case 'EmptyStatement':
        return true;
      case 'ExpressionStatement':
        expressions.effect(node.expression);
        return true;
      case 'ReturnStatement':
        return this.leave(node.argument ? expressions.value(node.argument) : constant(undefined));
      case 'IfStatement': {
        const ends: boolean[] = [];
        expressions.fork(
          (otherwise) => expressions.jump(node.test, false, otherwise),
          () => ends.push(this.write(node.consequent)),
          () => ends.push(!node.alternate || this.write(node.alternate)),
        );
        return ends.includes(true);
      }
      case 'ForStatement': {
        const counts = this.constantCounts(node);
        if (counts) return this.unroll(node, counts);
        if (node.init?.type === 'VariableDeclaration') this.write(node.init);
        else if (node.init) expressions.value(node.init);
        return this.repeat(node, true);
      }
      case 'WhileStatement':
      case 'DoWhileStatement':
        return this.repeat(node, node.type === 'WhileStatement');
      case 'BreakStatement':
      case 'ContinueStatement': {
        if (node.label) break;
        const exit = (this.loops.at(-1) as Loop)[node.type === 'BreakStatement' ? 'end' : 'next'];
        exit.isUsed = true;
        this.frame.emit(branch(exit));
        return false;
      }
    }
    throw new Unsupported(`it has a ${node.type}`);
  }

  private repeat({ test, update, body }: LoopNode, testsFirst: boolean): boolean {
    const { frame, expressions } = this;
    const [end, again] = [new Exit(), {}];
    const passes = (): boolean => {
      const outcome = test ? frame.scoped(() => expressions.jump(test, false, end)) : 'never';
      end.isUsed ||= outcome !== 'never';
      return outcome !== 'always';
    };
    const code = frame.capture(() => {
      if ((testsFirst && !passes()) || !this.iterate(body, end)) return;
      if (update) expressions.value(update);
      if (testsFirst || passes()) frame.emit(branch(again));
    });
    frame.emit(block(end, loop(again, code)));
    return end.isUsed;
  }

  private iterate(body: Node, end: Exit): boolean {
    const next = new Exit();
    let goesOn = false;
    this.loops.push({ end, next });
    const code = this.frame.capture(() => {
      goesOn = this.write(body);
    });
    this.loops.pop();
    this.frame.emit(next.isUsed ? block(next, code) : code);
    return goesOn || next.isUsed;
  }

  private unroll({ body }: ForStatement, { name, counts }: { name: string; counts: Value[] }): boolean {
    const end = new Exit();
    let goesOn = false;
    const code = this.frame.capture(() => {
      goesOn = counts.every((count) => {
        this.names.fix(name, count);
        return this.iterate(body, end);
      });
    });
    this.frame.emit(block(end, code));
    return goesOn || end.isUsed;
  }

  /** For a short loop such as `for (let i = 0; i < 4; i += 2)`: the values of its counter. */
  private constantCounts({ init, test, update, body }: ForStatement): { name: string; counts: Value[] } | undefined {
    const [counter, second] = init?.type === 'VariableDeclaration' ? init.declarations : [];
    const name = counter?.init && !second ? nameOf(counter.id) : '';
    const isUpdate = update?.type === 'UpdateExpression' && update.operator === '++';
    const isSum = update?.type === 'AssignmentExpression' && update.operator === '+=';
    if (!name || !test || !(isUpdate || isSum) || nameOf(targetsIn(update)[0]) !== name) return undefined;
    if (targetsIn(body).some((target) => nameOf(target) === name)) return undefined;
    return this.names.inBlock(() => {
      const counts: Value[] = [];
      let count = this.known(counter.init as Node);
      while (typeof count === 'number' && counts.length <= MOST_UNROLLED) {
        this.names.fix(name, constant(count));
        const goesOn = this.known(test);
        if (goesOn !== true) return goesOn === false ? { name, counts } : undefined;
        counts.push(constant(count));
        const step = isSum ? this.known(update.right) : 1;
        count = typeof step === 'number' ? count + step : undefined;
      }
      return undefined;
    });
  }

  /** The value of an expression that is constant and has no effect. */
  private known(node: Node): unknown {
    let value = constant(undefined);
    const code = this.frame.capture(() => {
      value = this.expressions.value(node);
    });
    return code.length === 0 && value.type.kind === 'constant' ? value.type.value : undefined;
  }
}
