import type {
  AnyNode,
  AssignmentExpression,
  CallExpression,
  ForStatement,
  MemberExpression,
  NewExpression,
  Program,
} from 'acorn';
import type MagicString from 'magic-string';
import { dottedName, forEachChild, propertyName, takesName } from '../../../source/syntax.js';
import { METHOD_NAMES } from '../capture/view.js';
import { SITE_SHIFT, WRITE_BIT } from '../stream/access-code.js';
import { MAX_PERIOD } from '../stream/format.js';
import { affineLoop } from './affine-loop.js';
import { fastLoop } from './fast-loop.js';

/*
 * Only the object of `a[i]` is replaced, by an expression that counts the access if `a` is a view and then gives
 * the real array. The indexing and its operator stay as written, so the language's own rules still decide order,
 * conversion and errors, and each site keeps its own inline cache. With o, k, p and v for local temporaries:
 *
 *     a[i]       (o = a, k = i, (p = o?.[PORT]) instanceof Port ? p.access(k, load) : o)[k]
 *     a[i] = x   (o = a, k = i, (p = o?.[PORT]) instanceof Port ? p.target(k) : (p = undefined, o))[k]
 *                    = (v = x, p?.access(k, store), v)
 *
 * Outside function bodies there is nowhere to keep temporaries; the views' Proxy counts what happens there.
 */

/** Declares the names that rewritten code uses, from `__hn` (the intrinsics) and `__hnSite` (the first site's id). */
export const ACCESS_PRELUDE = `const { PORT: __hnKey, Port: __hnPort } = __hn, __hnCode = __hnSite << ${SITE_SHIFT};`;

/** Built-in functions that need a real typed array: to ask about its shape, or to read all of it. */
const ASK_SHAPE = new Set(['ArrayBuffer.isView', 'Object.keys', 'Object.hasOwn', 'Reflect.ownKeys', 'Reflect.has']);
const READ_WHOLE = new Set(['Object.values', 'Object.entries', 'structuredClone']);

/** The temporaries of one function: one set for each depth at which accesses nest. */
interface Frame {
  depths: number;
}

type Role = 'value' | 'target';

/** Rewrites the accesses of `program` in `text`, and returns the node of each site, in the order of their ids. */
export function rewriteAccesses(program: Program, text: MagicString): AnyNode[] {
  const rewriter = new AccessRewriter(text);
  rewriter.visit(program, undefined, 0);
  return [...rewriter.sites.keys()];
}

/** Children are always rewritten first, so that what is put around a node encloses what was put around them. */
class AccessRewriter {
  readonly sites = new Map<AnyNode, number>();

  constructor(private readonly text: MagicString) {}

  visit(node: AnyNode, frame: Frame | undefined, depth: number, role: Role = 'value'): void {
    const visit = (child: AnyNode | null | undefined, childRole?: Role): void => {
      if (child) this.visit(child, frame, depth, childRole);
    };
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        for (const parameter of node.params) this.visit(parameter, undefined, 0);
        this.functionBody(node.body);
        break;
      case 'PropertyDefinition':
      case 'StaticBlock':
        forEachChild(node, (child) => this.visit(child, undefined, 0));
        break;
      case 'MemberExpression':
        if (frame && isElement(node)) this.element(node, frame, depth, 'access', role === 'target');
        else forEachChild(node, visit);
        break;
      case 'AssignmentExpression':
        if (frame && isElement(node.left) && !takesName(node.right)) this.assignment(node, node.left, frame, depth);
        else {
          visit(node.left, 'target');
          visit(node.right);
          if (node.left.type === 'ArrayPattern') this.mark(node.right, 'at');
        }
        break;
      case 'UpdateExpression':
        if (frame && isElement(node.argument)) this.element(node.argument, frame, depth, 'update', false);
        else visit(node.argument);
        break;
      case 'UnaryExpression':
        forEachChild(node.operator === 'delete' ? node.argument : node, visit);
        break;
      case 'ArrayPattern':
      case 'ObjectPattern':
      case 'RestElement':
        forEachChild(node, (child) => visit(child, 'target'));
        break;
      case 'AssignmentPattern':
        visit(node.left, 'target');
        visit(node.right);
        break;
      case 'Property':
        if (node.computed) visit(node.key);
        visit(node.value, role);
        break;
      case 'ForInStatement':
      case 'ForOfStatement':
        visit(node.left, 'target');
        visit(node.right);
        visit(node.body);
        if (node.type === 'ForOfStatement') this.mark(node.right, 'at');
        else this.wrap(node.right, '__hn.unwrap((', '))');
        break;
      case 'ForStatement':
        forEachChild(node, visit);
        if (frame) this.addFastLoop(node);
        break;
      case 'NewExpression':
        this.construction(node, visit);
        break;
      default:
        forEachChild(node, visit);
        this.markWholeUses(node);
    }
  }

  private functionBody(body: AnyNode): void {
    const frame: Frame = { depths: 0 };
    this.visit(body, frame, 0);
    if (frame.depths === 0) return;
    const declaration = `var ${Array.from({ length: frame.depths }, (_, depth) => temporaries(depth)).flat()};`;
    if (body.type === 'BlockStatement') this.text.appendLeft(body.end - 1, `;${declaration}`);
    else this.wrap(body, `{${declaration}return (`, ')}');
  }

  private element(node: MemberExpression, frame: Frame, depth: number, method: string, isWrite: boolean): void {
    const [object, key, port] = temporaries(depth);
    const code = this.code(this.siteOf(node), isWrite);
    this.replaceObject(node, frame, depth, `${port}.${method}(${key},${code}):${object}`);
  }

  private assignment(node: AssignmentExpression, left: MemberExpression, frame: Frame, depth: number): void {
    const [object, key, port, value] = temporaries(depth);
    const site = this.siteOf(left);
    const array = node.operator === '=' ? `target(${key})` : `access(${key},${this.code(site, false)})`;
    this.replaceObject(left, frame, depth, `${port}.${array}:(${port}=void 0,${object})`);
    this.visit(node.right, frame, depth + 1);
    this.wrap(node.right, `(${value}=`, `,${port}?.access(${key},${this.code(site, true)}),${value})`);
  }

  /** `branches` gives what to index if the object is a view, a colon, and what to index otherwise. */
  private replaceObject(node: MemberExpression, frame: Frame, depth: number, branches: string): void {
    const [object, key, port] = temporaries(depth);
    frame.depths = Math.max(frame.depths, depth + 1);
    this.visit(node.object, frame, depth);
    this.visit(node.property, frame, depth + 1);
    this.text.prependRight(node.start, `(${object}=`);
    this.text.update(node.object.end, node.property.start, `,${key}=(`);
    const test = `(${port}=${object}?.[__hnKey]) instanceof __hnPort`;
    this.text.update(node.property.end, node.end, `),${test}?${branches})[${key}]`);
  }

  private addFastLoop(loop: ForStatement): void {
    const { original } = this.text;
    const summary = affineLoop(loop, original);
    if (!loop.test || !summary || summary.accesses.length > MAX_PERIOD) return;
    const fast = fastLoop(loop, summary, original, ({ node, isWrite }) => this.code(this.siteOf(node), isWrite));
    // Nothing in the loop closes over its counter, so one binding does for all iterations.
    if (loop.init) this.text.update(loop.start, loop.init.start, '{');
    this.text.update(loop.init?.end ?? loop.start, loop.test.start, `${loop.init ? ';' : '{'}${fast}for(;`);
    this.text.appendLeft(loop.end, '}');
  }

  private construction(node: NewExpression, visit: (child: AnyNode) => void): void {
    const [first, second] = node.arguments;
    forEachChild(node, visit);
    if (first?.type === 'MemberExpression' && propertyName(first) === 'buffer') {
      this.text.update(node.start, node.callee.start, '__hn.over(');
      this.text.update(node.callee.end, first.start, ',');
      this.text.update(first.object.end, second?.start ?? node.end - 1, `,__hnSite+${this.siteOf(node)})(`);
      return;
    }
    // `new` would otherwise bind to the first parenthesis of a rewritten callee.
    if (node.callee.type !== 'Identifier') this.wrap(node.callee, '(', ')');
    else if (first && node.callee.name.endsWith('Array')) this.mark(first, 'at', node);
  }

  /** Gives a site to the uses of a view that index nothing: methods, iteration and built-in functions. */
  private markWholeUses(node: AnyNode): void {
    if (node.type === 'CallExpression') this.markCall(node);
    else if (node.type === 'VariableDeclarator' && node.id.type === 'ArrayPattern' && node.init) {
      this.mark(node.init, 'at');
    } else if (node.type === 'BinaryExpression' && node.operator === 'in') this.wrap(node.right, '__hn.unwrap(', ')');
    else if (node.type === 'SpreadElement') this.mark(node.argument, 'at');
    else if (node.type === 'ObjectExpression') {
      for (const item of node.properties) if (item.type === 'SpreadElement') this.mark(item.argument, 'whole');
    }
  }

  private markCall(node: CallExpression): void {
    const { callee } = node;
    const [first] = node.arguments;
    const name = dottedName(callee);
    const method = propertyName(callee);
    if (first && ASK_SHAPE.has(name) && first.type !== 'SpreadElement') this.wrap(first, '__hn.unwrap(', ')');
    else if (first && READ_WHOLE.has(name)) this.mark(first, 'whole', node);
    else if (first && (name.startsWith('Atomics.') || method === 'from')) this.mark(first, 'at', node);
    else if (callee.type === 'MemberExpression' && METHOD_NAMES.has(method)) {
      this.mark(callee.object, method === 'set' ? 'settable' : 'at', callee);
    }
  }

  private mark(node: AnyNode, intrinsic: string, site: AnyNode = node): void {
    if (node.type === 'SpreadElement' || node.type === 'ArrayExpression') return;
    this.wrap(node, `__hn.${intrinsic}(`, `,__hnSite+${this.siteOf(site)})`);
  }

  private wrap(node: AnyNode, before: string, after: string): void {
    this.text.prependRight(node.start, before).appendLeft(node.end, after);
  }

  private siteOf(node: AnyNode): number {
    const site = this.sites.get(node) ?? this.sites.size;
    this.sites.set(node, site);
    return site;
  }

  private code(site: number, isWrite: boolean): string {
    return `__hnCode+${(site << SITE_SHIFT) | (isWrite ? WRITE_BIT : 0)}`;
  }
}

function temporaries(depth: number): string[] {
  return ['O', 'K', 'P', 'V'].map((letter) => `__hn${letter}${depth}`);
}

/** `a[i]`, where `a` may be a view and `i` a number. */
function isElement(node: AnyNode): node is MemberExpression {
  if (node.type !== 'MemberExpression' || !node.computed || node.object.type === 'Super') return false;
  const isText = node.property.type === 'Literal' && typeof node.property.value === 'string';
  return !isText && !takesName(node.object) && !takesName(node.property);
}
