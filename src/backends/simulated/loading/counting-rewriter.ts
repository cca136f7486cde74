import type {
  AnyNode,
  AssignmentExpression,
  CallExpression,
  ForStatement,
  Function as FunctionNode,
  MemberExpression,
  NewExpression,
  ObjectPattern,
  Program,
} from 'acorn';
import type MagicString from 'magic-string';
import { dottedName, forEachChild, propertyName, takesName } from '../../../source/syntax.js';
import { METHOD_NAMES } from '../capture/methods.js';
import { markOf } from '../capture/rewritten-functions.js';
import { SITE_SHIFT, WRITE_BIT } from '../stream/access-code.js';
import { MAX_PERIOD } from '../stream/format.js';
import { affineLoop } from './affine-loop.js';
import { fastLoop, IN_BATCHES, loopPorts, portText } from './fast-loop.js';
import { constantFunctions } from './function-names.js';

/*
 * The indexing and its operator stay as written, so the language's own rules still decide order, conversion and
 * errors, and each site keeps its own inline cache. With o, k, p and v for local temporaries:
 *
 *     a[i]       (o = a)[k = i, (p = portOf(o)) ? p.access(k, load) : k]
 *     a[i] = x   (o = a)[k = i, (p = portOf(o)) ? k = p.key(k) : k] = (v = x, p?.access(k, store), v)
 *     a.f(x)     ((v = (o = a).f) === direct[place] ? v : callee(v, place)).call(o, x)
 *
 * `callee` gives the function itself if it was rewritten, and otherwise a stand-in that counts; see capture/calls.ts.
 */

/** Declares the names that rewritten code uses, from `__hn`, its `Intrinsics`. */
const PRELUDE = 'const {PORT:__hnKey,isView:__hnIsView,code:__hnCode,direct:__hnDirect}=__hn;';

/** A place that may access a view: the expression that names it in reports, and the one that errors quote. */
export interface Place {
  readonly site: AnyNode;
  readonly subject: AnyNode;
}

export interface RewriteOptions {
  /** The name under which the source is kept, for `toString`. */
  readonly key: string;
  /** Whether all accesses are charged to place 0. */
  readonly hasOneSite: boolean;
}

/** The temporaries of one function. */
type Frame = Set<string>;

/** `depth` tells apart the temporaries of accesses that nest. Parameters and class fields have no frame. */
interface Scope {
  readonly frame: Frame | undefined;
  readonly depth: number;
  /** Inside a loop that runs in batches: the variables that hold its arrays' ports. */
  readonly ports?: ReadonlyMap<string, string> | undefined;
}

/** Makes `text` count its accesses to views, and returns the places in the order of their numbers. */
export function rewriteToCount(program: Program, text: MagicString, options: RewriteOptions): Place[] {
  const rewriter = new CountingRewriter(text, constantFunctions(program), options);
  const frame: Frame = new Set();
  rewriter.visit(program, { frame, depth: 0 });
  text.prepend(PRELUDE + declaration(frame));
  return rewriter.places;
}

/** Children are always rewritten first, so that what is put around a node encloses what was put around them. */
class CountingRewriter {
  readonly places: Place[] = [];
  private readonly numbers = new Map<AnyNode, number>();

  constructor(
    private readonly text: MagicString,
    private readonly constantFunctions: ReadonlySet<string>,
    private readonly options: RewriteOptions,
  ) {}

  visit(node: AnyNode, scope: Scope, isTarget = false): void {
    const visit = (child: AnyNode | null | undefined, asTarget?: boolean): void => {
      if (child) this.visit(child, scope, asTarget);
    };
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        this.function(node, node.start);
        break;
      case 'ClassDeclaration':
      case 'ClassExpression':
        forEachChild(node, visit);
        this.text.appendLeft(node.end - 1, markOf(this.options.key, node.start, node.end));
        break;
      case 'MethodDefinition':
        if (node.computed) visit(node.key);
        this.function(node.value, node.start);
        break;
      case 'PropertyDefinition':
        if (node.computed) visit(node.key);
        if (node.value) this.expression(node.value, { frame: undefined, depth: 0 });
        break;
      case 'StaticBlock': {
        const frame: Frame = new Set();
        for (const statement of node.body) this.visit(statement, { frame, depth: 0 });
        this.text.appendLeft(node.end - 1, declaration(frame));
        break;
      }
      case 'Property':
        if (node.computed) this.expression(node.key, scope);
        if (node.method && node.value.type === 'FunctionExpression') this.function(node.value, node.start);
        else visit(node.value, isTarget);
        break;
      case 'MemberExpression':
        if (isElement(node)) this.element(node, scope, accessIn(scope), isTarget);
        else forEachChild(node, visit);
        break;
      case 'AssignmentExpression':
        if (isElement(node.left)) this.assignment(node, node.left, scope);
        else this.destructuring(node.left, node.right, scope);
        break;
      case 'VariableDeclarator':
        this.destructuring(node.id, node.init, scope);
        break;
      case 'UpdateExpression':
        if (isElement(node.argument)) this.element(node.argument, scope, 'update', false);
        else visit(node.argument);
        break;
      case 'UnaryExpression':
        if (node.operator === 'delete' && isElement(node.argument)) forEachChild(node.argument, visit);
        else visit(node.argument);
        break;
      case 'ObjectPattern':
        this.objectPattern(node, scope);
        break;
      case 'ArrayPattern':
      case 'RestElement':
        forEachChild(node, (child) => visit(child, true));
        break;
      case 'AssignmentPattern':
        visit(node.left, true);
        this.expression(node.right, scope);
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
        visit(node.left, true);
        visit(node.right);
        visit(node.body);
        if (node.type === 'ForOfStatement') this.pass(node.right, 'iterable');
        break;
      case 'ForStatement':
        this.loop(node, scope);
        break;
      case 'CallExpression':
      case 'NewExpression':
        this.call(node, scope);
        break;
      case 'ObjectExpression':
        for (const property of node.properties) {
          visit(property.type === 'SpreadElement' ? property.argument : property);
          if (property.type === 'SpreadElement') this.pass(property.argument, 'whole');
        }
        break;
      case 'SpreadElement':
      case 'YieldExpression':
        visit(node.argument);
        if (node.argument && (node.type === 'SpreadElement' || node.delegate)) this.pass(node.argument, 'iterable');
        break;
      case 'TaggedTemplateExpression':
        visit(node.tag);
        forEachChild(node.quasi, visit);
        break;
      case 'TemplateLiteral':
        forEachChild(node, visit);
        for (const part of node.expressions) this.pass(part, 'whole');
        break;
      case 'BinaryExpression':
        forEachChild(node, visit);
        if (node.operator === '+' && isText(node.left)) this.pass(node.right, 'whole');
        else if (node.operator === '+' && isText(node.right)) this.pass(node.left, 'whole');
        break;
      case 'ChainExpression':
      case 'WithStatement':
        // The bundler spells the one out and refuses the other, so only code that is made at run time gets here.
        throw new SyntaxError(`a ${node.type} cannot be rewritten`);
      default:
        forEachChild(node, visit);
    }
  }

  /** Where there is no frame, an arrow function gives the expression one. */
  private expression(node: AnyNode, scope: Scope): void {
    const frame = scope.frame ?? new Set<string>();
    this.visit(node, { ...scope, frame });
    if (!scope.frame && frame.size > 0) this.wrap(node, `(()=>{${declaration(frame)}return (`, ')})()');
  }

  private function({ params, body, end }: FunctionNode, start: number): void {
    for (const parameter of params) this.visit(parameter, { frame: undefined, depth: 0 }, true);
    const frame: Frame = new Set();
    this.visit(body, { frame, depth: 0 });
    const ending = declaration(frame) + markOf(this.options.key, start, end);
    if (body.type === 'BlockStatement') this.text.appendLeft(body.end - 1, ending);
    else this.wrap(body, '{return (', `)${ending}}`);
  }

  private element(node: MemberExpression, scope: Scope, method: string, isWrite: boolean): void {
    this.index(node, scope, (port, key) => `${port}.${method}(${key},${this.code(node, isWrite)})`);
  }

  private assignment({ operator, right }: AssignmentExpression, left: MemberExpression, scope: Scope): void {
    const [key, port, value] = temporaries(scope, 'KPV');
    const first = operator === '=' ? `key(${key})` : `${accessIn(scope)}(${key},${this.code(left, false)})`;
    this.place(left);
    this.index(left, scope, () => `${key}=${port}.${first}`);
    this.visit(right, deeper(scope));
    this.store(value, right);
    this.wrap(right, '(', `,${port}?.${accessIn(scope)}(${key},${this.code(left, true)}),${value})`);
  }

  /** `counting` gives the key to use if the object is a view. */
  private index(node: MemberExpression, scope: Scope, counting: (port: string, key: string) => string): void {
    const [object, key, port] = temporaries(scope, 'OKP');
    const ifView = counting(port, key);
    this.visit(node.object, scope);
    this.visit(node.property, deeper(scope));
    this.store(object, node.object);
    this.store(key, node.property);
    const found = scope.ports?.get(dottedName(node.object)) ?? portText(object);
    this.text.appendLeft(node.property.end, `,(${port}=${found})!==void 0?${ifView}:${key}`);
  }

  private destructuring(target: AnyNode, source: AnyNode | null | undefined, scope: Scope): void {
    this.visit(target, scope, true);
    if (!source) return;
    this.visit(source, scope);
    if (target.type === 'ArrayPattern') this.pass(source, 'iterable');
    if (target.type !== 'ObjectPattern' || dottedName(source) !== '') return;
    const [first] = target.properties;
    const property = first?.type === 'Property' && !first.computed ? dottedName(first.key) : '';
    this.pass(source, 'destructured', `,"${property}"`);
  }

  /** A pattern has no name for its object, so an added property fetches the port before each key of an element. */
  private objectPattern(node: ObjectPattern, scope: Scope): void {
    for (const property of node.properties) {
      this.visit(property, scope, true);
      if (property.type !== 'Property') continue;
      const { key, computed } = property;
      if (!computed && !isIndexLiteral(key)) continue;
      this.wrap(key, '__hn.patternKey((', `),${this.place(key)})`);
      if (!computed) this.wrap(key, '[', ']');
      this.text.prependRight(property.start, '[__hnKey]:{held:{}}=__hn.noPort,');
    }
  }

  private call(node: CallExpression | NewExpression, scope: Scope): void {
    const { callee } = node;
    const name = dottedName(callee);
    const [first] = node.arguments;
    const member = node.type === 'CallExpression' ? withoutParentheses(callee) : undefined;
    if (member?.type !== 'MemberExpression') this.visit(callee, scope);
    else {
      // No element of a view is a function, so the callee itself is no access.
      this.visit(member.object, scope);
      this.visit(member.property, deeper(scope));
    }
    for (const argument of node.arguments) this.visit(argument, scope);

    if (name === 'eval' || callee.type === 'Super') {
      if (!first) return;
      const [start, end] = [first.start, node.arguments[node.arguments.length - 1].end];
      const opening = name === 'eval' ? '__hn.evaluated((' : '...__hn.inherited(new.target,[';
      this.text.prependRight(start, opening).appendLeft(end, `${name === 'eval' ? ')' : ']'},${this.place(node)})`);
      return;
    }
    if (name.startsWith('Math.') || this.constantFunctions.has(name) || takesName(callee)) return;

    const [chosen] = temporaries(scope, 'V');
    const place = this.place(METHOD_NAMES.has(propertyName(callee)) ? callee : node, callee);
    if (member?.type === 'MemberExpression') {
      const [receiver] = member.object.type === 'Super' ? ['this'] : temporaries(scope, 'O');
      if (receiver !== 'this') this.store(receiver, member.object);
      this.text.update(callee.end, first?.start ?? node.end - 1, `.call(${receiver},`);
    }
    this.store(chosen, callee);
    this.wrap(callee, '(', `===__hnDirect[${place}]?${chosen}:__hn.callee(${chosen},${place}))`);
  }

  private loop(loop: ForStatement, scope: Scope): void {
    const { init, test } = loop;
    const { original } = this.text;
    const summary = affineLoop(loop, original);
    if (!test || !summary || summary.accesses.length > MAX_PERIOD || !scope.frame) {
      forEachChild(loop, (child) => this.visit(child, scope));
      return;
    }
    // With an irregular index into a view, as in a gather, it is the remainder that does the work.
    const ports = summary.accesses.some(({ index }) => !index) ? loopPorts(summary) : undefined;
    forEachChild(loop, (child) => this.visit(child, child === init ? scope : { ...scope, ports }));
    const fast = fastLoop(loop, summary, original, ({ node, isWrite }) => this.code(node, isWrite));
    const [opening, afterTest, closing] = ports ? IN_BATCHES : ['for(;', '', ''];
    // Nothing in the loop closes over its counter, so one binding does for all iterations.
    if (init) this.text.update(loop.start, init.start, '{');
    this.text.update(init?.end ?? loop.start, test.start, `${init ? ';' : '{'}${fast}${opening}`);
    this.text.appendLeft(test.end, afterTest).appendLeft(loop.end, `${closing}}`);
  }

  /** Sends a value that may be a view through an intrinsic. */
  private pass(node: AnyNode, intrinsic: string, more = ''): void {
    if (['ArrayExpression', 'ObjectExpression', 'Literal', 'TemplateLiteral'].includes(node.type)) return;
    this.wrap(node, `__hn.${intrinsic}((`, `),${this.place(node)}${more})`);
  }

  /** The comma keeps an anonymous function from taking the temporary's name. */
  private store(temporary: string, node: AnyNode): void {
    this.wrap(node, `(${temporary}=(${takesName(node) ? '0,' : ''}`, '))');
  }

  private wrap(node: AnyNode, before: string, after: string): void {
    this.text.prependRight(node.start, before).appendLeft(node.end, after);
  }

  private place(site: AnyNode, subject = site): number {
    const known = this.numbers.get(subject);
    if (known !== undefined && this.places[known].site === site) return known;
    this.numbers.set(subject, this.places.length);
    return this.places.push({ site, subject }) - 1;
  }

  private code(node: AnyNode, isWrite: boolean): string {
    const place = this.options.hasOneSite ? 0 : this.place(node);
    return `__hnCode+${(place << SITE_SHIFT) | (isWrite ? WRITE_BIT : 0)}`;
  }
}

function temporaries({ frame, depth }: Scope, letters: string): string[] {
  const names = [...letters].map((letter) => `__hn${letter}${depth}`);
  for (const name of names) frame?.add(name);
  return names;
}

function declaration(frame: Frame): string {
  return frame.size > 0 ? `;var ${[...frame]};` : '';
}

function deeper(scope: Scope): Scope {
  return { ...scope, depth: scope.depth + 1 };
}

/** The method of `Port` that counts one access. */
function accessIn({ ports }: Scope): string {
  return ports ? 'accessInLoop' : 'access';
}

function withoutParentheses(node: AnyNode): AnyNode {
  return node.type === 'ParenthesizedExpression' ? withoutParentheses(node.expression) : node;
}

function isText(node: AnyNode): boolean {
  return node.type === 'TemplateLiteral' || (node.type === 'Literal' && typeof node.value === 'string');
}

function isIndexLiteral(node: AnyNode): boolean {
  return node.type === 'Literal' && /^\d+$/.test(String(node.value));
}

/** `a[i]`, where `a` may be a view and `i` an index. */
function isElement(node: AnyNode): node is MemberExpression {
  if (node.type !== 'MemberExpression' || !node.computed || node.object.type === 'Super') return false;
  return node.property.type !== 'Literal' || typeof node.property.value !== 'string' || isIndexLiteral(node.property);
}
