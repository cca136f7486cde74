import { type AnyNode, type Identifier, type ImportDeclaration, type Literal, type Program, parse } from 'acorn';
import MagicString from 'magic-string';
import type { Bundle } from './bundle.js';
import { lastNotAbove, originsByOffset, type SourcePosition } from './origins.js';
import { sloppyParts } from './sloppy-modules.js';
import { dottedName, forEachChild } from './syntax.js';

/** What a rewriter works on. Names that begin with `__hn` are free for its own use. */
export interface ParsedBundle {
  /** Parsed with `ranges` and `preserveParens`. */
  readonly program: Program;
  /** The bundle's code, to be edited in place. What is prepended runs first, and cannot use the module's own names. */
  readonly text: MagicString;
  originOf(node: AnyNode): SourcePosition | undefined;
}

export interface Rewritten {
  /** A function expression for a `ModuleCopy`. It may be stored, and evaluated any number of times. */
  readonly code: string;
  /** From `code` back to the bundle, for `rewrittenOrigins`. */
  sourceMap(): string;
}

/** Lets `edit` change a bundle, and turns it into a function. The code may use the `injected` names as variables. */
export function rewriteBundle(
  bundle: Bundle,
  injected: readonly string[],
  edit: (source: ParsedBundle) => void,
): Rewritten {
  const { file } = bundle;
  const program = parse(bundle.code, {
    ecmaVersion: 'latest',
    sourceType: 'module',
    ranges: true,
    preserveParens: true,
  });
  const text = new MagicString(bundle.code);
  const originAt = originsByOffset(bundle.code, bundle.origins);
  const fileAt = fileFinder(bundle);
  const metaAt = (offset: number): string => `__hnMeta(${JSON.stringify(fileAt(offset))})`;
  replaceModuleExpressions(program, text, metaAt);
  edit({ program, text, originOf: ({ start }) => originAt(start) });

  const imports: string[] = [];
  const bindings: string[] = [];
  const exports: string[] = [];
  for (const statement of program.body) {
    if (statement.type === 'ExportDefaultDeclaration') {
      // Left only around a CommonJS module.
      text.update(statement.start, statement.declaration.start, 'const __hnDefault=');
      exports.push('default:__hnDefault');
      continue;
    }
    if (statement.type === 'ImportDeclaration') {
      bindings.push(bindingsOf(statement, `__hnImported[${imports.length}]`));
      imports.push(requestOf(statement, bundle.code));
    } else if (statement.type === 'ExportNamedDeclaration') {
      // The bundler leaves one list of local names.
      for (const { local, exported } of statement.specifiers) exports.push(`${quoted(exported)}:${nameOf(local)}`);
    } else if (statement.type !== 'ExportAllDeclaration') continue;
    text.overwrite(statement.start, statement.end, ';');
  }

  const { moved, shared } = sloppyParts(program);
  const start = program.body.find((statement) => !moved.includes(statement))?.start ?? 0;
  for (const statement of moved) if (statement.start > start) text.move(statement.start, statement.end, start);
  for (const statement of shared.keys()) text.update(statement.start, statement.start + 'var'.length, '');
  const kind = awaits(program) ? 'async ' : '';
  text.prependRight(start, `;return (${kind}function(){'use strict';${bindings.join('')}`);
  text.prepend(
    `(function(__hnMeta,{${injected}}){return {imports:[${imports}],body:${kind}function(__hnImported){` +
      `var ${[`require=__hnMeta(${JSON.stringify(file)}).require`, ...shared.values()]};\n`,
  );
  text.append(`\n;return {${exports}};})()}}})`);
  return { code: text.toString(), sourceMap: () => text.generateMap({ hires: 'boundary' }).toString() };
}

/** A source map may lead past a compiled file to its source, so this goes by the comment that heads each file's part. */
function fileFinder({ file, code, files = new Map() }: Bundle): (offset: number) => string {
  const byComment = new Map([...files].map(([name, path]) => [name.replace(/\r/g, '\\r').replace(/\n/g, '\\n'), path]));
  const heads = [...code.matchAll(/^\/\/ (.*)$/gm)].filter((match) => byComment.has(match[1]));
  const starts = heads.map(({ index }) => index);
  return (offset) => byComment.get(heads[lastNotAbove(starts, offset)]?.[1]) ?? file;
}

/** Whether there is an `await` outside every function. */
function awaits(node: AnyNode): boolean {
  if ('params' in node) return false;
  let found = node.type === 'AwaitExpression' || ('await' in node && node.await);
  found ||= node.type === 'VariableDeclaration' && node.kind === 'await using';
  forEachChild(node, (child) => {
    found ||= awaits(child);
  });
  return found;
}

/** Replaces what only a module may say, keeping each file's own idea of where it is. */
function replaceModuleExpressions(node: AnyNode, text: MagicString, metaAt: (offset: number) => string): void {
  const { start, end } = node;
  if (node.type === 'MetaProperty' && node.meta.name === 'import') text.update(start, end, metaAt(start));
  else if (node.type === 'ImportExpression') text.update(start, start + 'import'.length, `${metaAt(start)}.import`);
  const user = node.type === 'CallExpression' ? node.callee : node.type === 'MemberExpression' && node.object;
  if (user && dottedName(user) === '__require' && user.type === 'Identifier') {
    text.update(user.start, user.end, `${metaAt(start)}.require`);
  }
  forEachChild(node, (child) => replaceModuleExpressions(child, text, metaAt));
}

function requestOf({ source, attributes }: ImportDeclaration, code: string): string {
  const options =
    attributes.length > 0 ? `,{with:{${attributes.map(({ start, end }) => code.slice(start, end))}}}` : '';
  return `[${JSON.stringify(source.value)}${options}]`;
}

function bindingsOf({ specifiers }: ImportDeclaration, imported: string): string {
  const bindings = specifiers.map((specifier) => {
    if (specifier.type === 'ImportNamespaceSpecifier') return `${specifier.local.name}=${imported}`;
    const name = specifier.type === 'ImportSpecifier' ? quoted(specifier.imported) : 'default';
    return `{${name}:${specifier.local.name}}=${imported}`;
  });
  return bindings.length > 0 ? `const ${bindings};` : '';
}

function nameOf(node: Identifier | Literal): string {
  return node.type === 'Identifier' ? node.name : String(node.value);
}

function quoted(node: Identifier | Literal): string {
  return JSON.stringify(nameOf(node));
}
