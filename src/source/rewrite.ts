import { type AnyNode, type Identifier, type ImportDeclaration, type Literal, type Program, parse } from 'acorn';
import MagicString from 'magic-string';
import type { Bundle } from './bundle.js';
import type { SourcePosition } from './origins.js';
import { forEachChild } from './syntax.js';

/** What a rewriter works on. Names that begin with `__hn` are free for its own use. */
export interface ParsedBundle {
  /** Parsed with `ranges` and `preserveParens`. */
  readonly program: Program;
  /** The bundle's code, to be edited in place. What is prepended runs after the imports and before the rest. */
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
  const originOf = originFinder(bundle);
  replaceModuleExpressions(program, text, (node) => originOf(node)?.file ?? file);
  edit({ program, text, originOf });

  const imports: string[] = [];
  const exports: string[] = [];
  for (const statement of program.body) {
    if (statement.type === 'ExportDefaultDeclaration') {
      // Left only around a CommonJS module.
      text.update(statement.start, statement.declaration.start, 'const __hnDefault=');
      exports.push('default:__hnDefault');
      continue;
    }
    if (statement.type === 'ImportDeclaration') imports.push(importStatement(statement, bundle.code));
    else if (statement.type === 'ExportNamedDeclaration') {
      // The bundler leaves one list of local names.
      for (const { local, exported } of statement.specifiers) exports.push(`${quoted(exported)}:${nameOf(local)}`);
    } else if (statement.type !== 'ExportAllDeclaration') continue;
    text.overwrite(statement.start, statement.end, ';');
  }
  // The inner function lets the module declare names such as `require` for itself.
  text.prepend(
    `(function(__hnImport,__hnMeta,require,__hnGiven){'use strict';const {${injected}}=__hnGiven;` +
      `const {filename:__filename,dirname:__dirname}=__hnMeta(${JSON.stringify(file)});return (async()=>{` +
      `${imports.join('')}\n`,
  );
  text.append(`\n;return {${exports}};})()})`);
  return { code: text.toString(), sourceMap: () => text.generateMap({ hires: 'boundary' }).toString() };
}

function originFinder({ code, origins }: Bundle): ParsedBundle['originOf'] {
  const lineStarts = [0];
  for (let at = code.indexOf('\n'); at >= 0; at = code.indexOf('\n', at + 1)) lineStarts.push(at + 1);
  return ({ start }) => {
    let [low, high] = [0, lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (lineStarts[middle] <= start) low = middle;
      else high = middle;
    }
    return origins(low + 1, start - lineStarts[low] + 1);
  };
}

/** Replaces what only a module may say, keeping each file's own idea of where it is. */
function replaceModuleExpressions(node: AnyNode, text: MagicString, fileOf: (node: AnyNode) => string): void {
  const meta = (): string => `__hnMeta(${JSON.stringify(fileOf(node))})`;
  if (node.type === 'MetaProperty' && node.meta.name === 'import') text.update(node.start, node.end, meta());
  else if (node.type === 'ImportExpression') text.update(node.start, node.start + 'import'.length, `${meta()}.import`);
  forEachChild(node, (child) => replaceModuleExpressions(child, text, fileOf));
}

function importStatement({ specifiers, source, attributes }: ImportDeclaration, code: string): string {
  const options =
    attributes.length > 0 ? `,{with:{${attributes.map(({ start, end }) => code.slice(start, end))}}}` : '';
  const load = `await __hnImport(${JSON.stringify(source.value)}${options})`;
  const bindings = specifiers.map((specifier) => {
    if (specifier.type === 'ImportNamespaceSpecifier') return `${specifier.local.name}=${load}`;
    const name = specifier.type === 'ImportSpecifier' ? quoted(specifier.imported) : 'default';
    return `{${name}:${specifier.local.name}}=${load}`;
  });
  return bindings.length > 0 ? `const ${bindings};` : `${load};`;
}

function nameOf(node: Identifier | Literal): string {
  return node.type === 'Identifier' ? node.name : String(node.value);
}

function quoted(node: Identifier | Literal): string {
  return JSON.stringify(nameOf(node));
}
