/** Reads YAML and JSON files, and says on which line a value stands. */

import { isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, visit } from 'yaml';
import { UsageError } from './errors.js';
import { type Input, inputName } from './input.js';
import { lineError, readText } from './text.js';

/** Beyond this, strict JSON (a saved report, say) skips the YAML parser, which is some hundred times slower. */
const LARGEST_YAML = 1 << 20;

export interface Document {
  readonly value: unknown;
  /** `file:line` of the value at `path`, or of its nearest ancestor that exists; just `file` if there is none. */
  where(path: readonly PropertyKey[]): string;
}

export async function readDocument(input: Input): Promise<Document> {
  return parseDocument(await readText(input), inputName(input));
}

export function parseDocument(text: string, name: string): Document {
  if (text.length > LARGEST_YAML) return { value: parseLargeJson(text, name), where: () => name };
  const lines = new LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  const documents = parseAllDocuments(tabsAsSpaces(text), {
    lineCounter: lines,
    prettyErrors: false,
    merge: true,
  }).filter(({ contents, errors }) => errors.length > 0 || !(isScalar(contents) && contents.source === ''));
  if (documents.length === 0) throw new UsageError(`${name} is empty`);
  for (const { errors, warnings } of documents) {
    const problem = errors[0] ?? warnings[0];
    if (problem) throw lineError(name, lineAt(problem.pos[0]), `not valid YAML or JSON: ${problem.message}`);
  }
  const [document, second] = documents;
  if (second) throw lineError(name, lineAt(second.range[0]), 'a second document starts here; keep one to a file');
  visit(document, {
    Scalar(_, { value, range }) {
      if (typeof value === 'string' && value.includes('\uFFFD')) {
        throw lineError(name, lineAt(range?.[0] ?? 0), 'this text is not in UTF-8; save the file as UTF-8');
      }
    },
    Pair(_, { key }) {
      if (isNode(key) && !isScalar(key)) {
        throw lineError(name, lineAt(key.range?.[0] ?? 0), 'a key must be a plain name');
      }
    },
  });

  let value: unknown;
  try {
    value = document.toJS();
    // An alias inside its own anchor makes a cycle, which would hang whoever walks the value.
    JSON.stringify(value);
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
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const offset = Number(/position (\d+)/.exec(message)?.[1] ?? text.length);
    const line = text.slice(0, offset).split('\n').length;
    throw lineError(name, line, `a file above 1 MiB must be valid JSON: ${message}`);
  }
}
