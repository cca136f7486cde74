// One rule for the code and the stack of every kernel, from its source alone. docs/model.md states it.

import { type AnyNode, parse } from 'acorn';
import { dottedName, forEachChild, propertyName } from '../../../source/syntax.js';

const INSTRUCTION_BYTES = 4;
const VARIABLE_BYTES = 8;
/** The return address and the frame pointer. */
const LINKAGE_BYTES = 16;

/** Each of these is one instruction. */
const OPERATION =
  /^((Binary|Logical|Unary|Update|Assignment|Conditional|Member|Call|New)Expression|(If|For|ForIn|ForOf|While|DoWhile|Return|Break|Continue|Throw)Statement|SwitchCase)$/;

/** One function, with those that are nested in it. */
interface Body {
  operations: number;
  variables: number;
  /** `f` for a function that it calls or passes on, and `.f` for a method. */
  readonly uses: Set<string>;
}

/** The bundler gives some functions their names by a call: `__name(() => {}, "f")`. */
function unwrapped(node: AnyNode): AnyNode {
  const isNaming = node.type === 'CallExpression' && /^__name\d*$/.test(dottedName(node.callee));
  return isNaming ? unwrapped(node.arguments[0]) : node;
}

function nameOf(node: AnyNode): string {
  return node.type === 'Identifier' ? node.name : `.${propertyName(node)}`;
}

function variablesIn(pattern: AnyNode): number {
  if (pattern.type === 'Identifier') return 1;
  if (pattern.type === 'AssignmentPattern') return variablesIn(pattern.left);
  if (pattern.type === 'Property') return variablesIn(pattern.value);
  let count = 0;
  forEachChild(pattern, (child) => {
    count += variablesIn(child);
  });
  return count;
}

function bodyOf(root: AnyNode): Body {
  const body: Body = { operations: 0, variables: 0, uses: new Set() };
  const visit = (wrapped: AnyNode): void => {
    const node = unwrapped(wrapped);
    if (OPERATION.test(node.type)) body.operations++;
    if (node.type === 'VariableDeclarator') body.variables += variablesIn(node.id);
    if ('params' in node) for (const parameter of node.params) body.variables += variablesIn(parameter);
    if (node.type === 'CallExpression' || node.type === 'NewExpression') {
      body.uses.add(nameOf(node.callee));
      for (const argument of node.arguments) if (argument.type === 'Identifier') body.uses.add(argument.name);
    }
    forEachChild(node, visit);
  };
  visit(root);
  return body;
}

/** The functions and kernels of one bundle. It goes by names alone, so a call may reach every function of that name. */
export class ModuleFunctions {
  private readonly functions = new Map<string, Body[]>();
  /** `name` is undefined where it is computed. */
  private readonly kernels: { name: unknown; run: Body }[] = [];

  constructor(code: string) {
    this.collect(parse(code, { ecmaVersion: 'latest', sourceType: 'module' }), false);
  }

  /** In bytes; undefined if the bundle spells out no such kernel. Of several that it may be, the largest counts. */
  sizeOf(name: string | undefined): { code: number; stack: number } | undefined {
    const sizes = this.kernels.filter((kernel) => kernel.name === name).map(({ run }) => this.measure(run));
    return sizes.sort((a, b) => b.code - a.code).find(({ code }) => code > 0);
  }

  /** The code of all that it can reach, and the frames of its deepest chain of calls. A recursion counts once. */
  private measure(run: Body): { code: number; stack: number } {
    const depths = new Map<Body, number>();
    let operations = 0;
    const depthOf = (body: Body): number => {
      const known = depths.get(body);
      if (known !== undefined) return known;
      depths.set(body, 0);
      operations += body.operations;
      const callees = [...body.uses].flatMap((name) => this.functions.get(name) ?? []);
      const depth = LINKAGE_BYTES + VARIABLE_BYTES * body.variables + Math.max(0, ...callees.map(depthOf));
      depths.set(body, depth);
      return depth;
    };
    const stack = depthOf(run);
    return { code: INSTRUCTION_BYTES * operations, stack };
  }

  /** A function that is nested in another is part of that one's body, and has no name here. */
  private collect(node: AnyNode, isNested: boolean): void {
    if (node.type === 'ObjectExpression') this.collectKernel(node.properties);
    if (node.type === 'FunctionDeclaration' && node.id && !isNested) this.define(node.id.name, node);
    if (node.type === 'VariableDeclarator' && node.init && !isNested) this.define(nameOf(node.id), node.init);
    if (node.type === 'ClassDeclaration' && node.id) this.define(node.id.name, node);
    if ((node.type === 'MethodDefinition' || node.type === 'Property') && !isNested && node.key.type === 'Identifier') {
      if (node.key.name !== 'run' || node.type === 'MethodDefinition') this.define(`.${node.key.name}`, node.value);
    }
    forEachChild(node, (child) => this.collect(child, isNested || 'params' in node));
  }

  private collectKernel(properties: readonly AnyNode[]): void {
    const valueAt = (key: string): AnyNode | undefined => {
      const found = properties.find((each) => each.type === 'Property' && dottedName(each.key) === key);
      return found?.type === 'Property' ? found.value : undefined;
    };
    const [name, run] = [valueAt('name'), valueAt('run')];
    if (!run) return;
    const named = run.type === 'Identifier' ? this.functions.get(run.name)?.[0] : undefined;
    const body = bodyOf(run);
    if (!named && !('params' in unwrapped(run))) body.uses.add(nameOf(run));
    this.kernels.push({ name: name?.type === 'Literal' ? name.value : undefined, run: named ?? body });
  }

  /** A class stands for its constructor. */
  private define(name: string, value: AnyNode): void {
    const node = unwrapped(value);
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      const made = node.body.body.find((member) => member.type === 'MethodDefinition' && member.kind === 'constructor');
      if (made?.type === 'MethodDefinition') this.define(name, made.value);
    } else if ('params' in node) {
      this.functions.set(name, [...(this.functions.get(name) ?? []), bodyOf(node)]);
    }
  }
}
