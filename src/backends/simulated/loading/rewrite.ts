import { SourceMap } from 'node:module';
import { type AnyNode, type Identifier, type ImportDeclaration, type Literal, parse } from 'acorn';
import MagicString from 'magic-string';
import type { Site } from '../../../traces/program.js';
import { type Bundle, bundle, type SourcePosition } from './bundle.js';
import { ACCESS_PRELUDE, rewriteAccesses } from './rewrite-accesses.js';
import { SiteTexts } from './site-text.js';
import { forEachChild } from './syntax.js';

/** A kernel's module and helpers, ready to be evaluated any number of times. */
export interface RewrittenModule {
  /** A function expression for `evaluate.ts` to call, which resolves to the module's exports. */
  readonly code: string;
  readonly sites: readonly Site[];
  /** Where a place in `code` came from. Both count from 1, as in stack traces. */
  origin(line: number, column: number): SourcePosition | undefined;
}

export async function rewriteModule(file: string): Promise<RewrittenModule> {
  const source = await bundle(file);
  const program = parse(source.code, {
    ecmaVersion: 'latest',
    sourceType: 'module',
    locations: true,
    preserveParens: true,
  });
  const text = new MagicString(source.code);
  replaceModuleExpressions(program, text, (node) => originOf(source, node)?.file ?? file);
  const texts = new SiteTexts();
  const sites = rewriteAccesses(program, text).map((node) => {
    const origin = originOf(source, node) ?? { file, line: 0, column: 0 };
    return { ...origin, text: texts.of(source.code.slice(node.start, node.end), origin) };
  });

  const imports: string[] = [];
  const exports: string[] = [];
  for (const statement of program.body) {
    if (statement.type === 'ExportDefaultDeclaration') {
      // Left only around a CommonJS module.
      text.update(statement.start, statement.declaration.start, 'const __hnDefault=');
      exports.push('default:__hnDefault');
      continue;
    }
    if (statement.type === 'ImportDeclaration') imports.push(importStatement(statement, source.code));
    else if (statement.type === 'ExportNamedDeclaration') {
      // The bundler leaves one list of local names.
      for (const { local, exported } of statement.specifiers) exports.push(`${quoted(exported)}:${nameOf(local)}`);
    } else if (statement.type !== 'ExportAllDeclaration') continue;
    text.overwrite(statement.start, statement.end, ';');
  }
  // The inner function lets the module declare names such as `require` for itself.
  text.prepend(
    `(function(__hn,__hnSite,__hnImport,__hnMeta,Atomics,require){'use strict';` +
      `const {filename:__filename,dirname:__dirname}=__hnMeta(${JSON.stringify(file)});return (async()=>{` +
      `${ACCESS_PRELUDE}${imports.join('')}\n`,
  );
  text.append(`\n;return {${exports}};})()})`);

  let map: SourceMap | undefined;
  return {
    code: text.toString(),
    sites,
    origin(line, column) {
      map ??= new SourceMap(JSON.parse(text.generateMap({ hires: 'boundary' }).toString()));
      const entry = map.findEntry(line - 1, column - 1);
      return 'originalLine' in entry ? source.origin(entry.originalLine + 1, entry.originalColumn) : undefined;
    },
  };
}

function originOf(source: Bundle, { loc }: AnyNode): SourcePosition | undefined {
  return loc ? source.origin(loc.start.line, loc.start.column) : undefined;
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
