/** Reads YAML and JSON files, and says on which line a value stands. */

import { Composer, type CST, isMap, isNode, isScalar, isSeq, Lexer, LineCounter, Parser } from 'yaml';
import { checkTree, DEEPEST, TOO_DEEP } from './document-limits.js';
import { UsageError } from './errors.js';
import { type Input, inputName } from './input.js';
import { isTooDeep } from './nesting.js';
import { lineError, readText, unpaste } from './text.js';
import { withoutTitle } from './title.js';

/** Beyond this, strict JSON (a saved report, say) skips the YAML parser, which is some hundred times slower. */
const LARGEST_YAML = 1 << 20;

export interface Document {
  readonly value: unknown;
  /** `file:line` of the value at `path`, or of its nearest ancestor that exists; just `file` if there is none. */
  where(path: readonly PropertyKey[]): string;
}

/** With the `keys` that the file may have, a title or a prompt above them is skipped, and noted in `notes`. */
export async function readDocument(input: Input, keys?: readonly string[], notes: string[] = []): Promise<Document> {
  const name = inputName(input);
  const text = await readText(input);
  // What a program wrote needs no tidying, and its strings must stay as they are.
  if (isJson(text)) return parseDocument(text, name);
  const tidy = unpaste(text, true);
  return parseDocument(keys ? withoutTitle(tidy, name, keys, notes) : tidy, name);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function parseDocument(text: string, name: string): Document {
  if (text.length > LARGEST_YAML) return { value: parseLargeJson(text, name), where: () => name };
  const lines = new LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const fail = (offset: number, cause: string): UsageError => lineError(name, lineAt(offset), cause);
  // The library's own search for repeated keys takes quadratic time.
  const composer = new Composer({ merge: true, uniqueKeys: false });
  const documents = [...composer.compose(tokensOf(tabsAsSpaces(text), lines, fail))].filter(
    ({ contents, errors }) => errors.length > 0 || !(isScalar(contents) && contents.source === ''),
  );
  if (documents.length === 0) throw new UsageError(`${name} is empty`);
  for (const { errors, warnings } of documents) {
    const problem = errors[0] ?? warnings[0];
    if (problem) throw lineError(name, lineAt(problem.pos[0]), `not valid YAML or JSON: ${problem.message}`);
  }
  const [document, second] = documents;
  if (second) throw lineError(name, lineAt(second.range[0]), 'a second document starts here; keep one to a file');
  checkTree(document.contents, fail);

  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    throw new UsageError(`${name}: not valid YAML or JSON: ${(error as Error).message.split('\n')[0]}`);
  }
  return {
    value,
    where(path) {
      const offset = offsetOf(document.contents, path.map(String));
      return offset === undefined ? name : `${name}:${lineAt(offset)}`;
    },
  };
}

/** The parser keeps a stack of its own, but all that follows it recurses. So depth is refused here. */
function* tokensOf(
  text: string,
  lines: LineCounter,
  fail: (offset: number, cause: string) => UsageError,
): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and a scalar.
    if (parser.stack.length > DEEPEST + 2) throw fail(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

/** YAML forbids indenting with tabs, but a file that indents with nothing else can mean only one thing. */
function tabsAsSpaces(text: string): string {
  return /^\t* +[^\s#]/m.test(text) ? text : text.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
}

/** A dotted key such as `l1.size` stands for two steps of the path. */
function offsetOf(node: unknown, path: readonly string[]): number | undefined {
  if (path.length === 0) return undefined;
  if (isSeq(node)) {
    const item = node.items[Number(path[0])];
    return isNode(item) ? (offsetOf(item, path.slice(1)) ?? item.range?.[0]) : undefined;
  }
  if (!isMap(node)) return undefined;
  for (let steps = path.length; steps > 0; steps--) {
    const name = path.slice(0, steps).join('.').toLowerCase();
    for (const { key, value } of node.items) {
      if (isScalar(key) && String(key.value).toLowerCase() === name)
        return offsetOf(value, path.slice(steps)) ?? key.range?.[0];
    }
  }
  return undefined;
}

function parseLargeJson(text: string, name: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const offset = Number(/position (\d+)/.exec(message)?.[1] ?? text.length);
    const line = text.slice(0, offset).split('\n').length;
    throw lineError(name, line, `a file above 1 MiB must be valid JSON: ${message}`);
  }
  if (isTooDeep(value, DEEPEST)) throw new UsageError(`${name}: ${TOO_DEEP}`);
  return value;
}
