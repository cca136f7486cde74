import { UsageError } from '../support/errors.js';
import { inputName } from '../support/input.js';
import { isTooDeep } from '../support/nesting.js';
import { lineError, readText, unpaste } from '../support/text.js';
import { runSchema, studySchema } from './saved-schema.js';
import type { AnyReport } from './types.js';

const SCHEMA = 1;
/** Only a program's result nests deeply. Showing it recurses, and must not overflow the stack. */
const DEEPEST = 1000;

const notAReport = (name: string): UsageError =>
  new UsageError(`${name} is not a homenode report; save one with --json, and keep stderr out of the file`);

function parse(saved: string, name: string): unknown {
  try {
    return JSON.parse(saved);
  } catch {
    // Only now, since tidying would also change the report's own strings.
    return parsePasted(unpaste(saved), name);
  }
}

function parsePasted(text: string, name: string): unknown {
  if (!/^\s*[[{]/.test(text)) throw notAReport(name);
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec((error as Error).message)?.[1] ?? Number.NaN);
    const cause = 'the report is cut off or damaged, and is no valid JSON; save it again';
    throw Number.isNaN(offset)
      ? new UsageError(`${name}: ${cause}`)
      : lineError(name, text.slice(0, offset).split('\n').length, cause);
  }
}

/** Reads what a command printed with `--json`, or a JSON file of a sweep's folder. `-` is standard input. */
export async function readReport(path: string): Promise<AnyReport> {
  const name = inputName(path);
  const value = parse(await readText(path), name);
  if (isTooDeep(value, DEEPEST)) throw new UsageError(`${name} nests too deeply; the limit is ${DEEPEST} levels`);
  const items = Array.isArray(value) ? value : [value];
  if (items.length === 0) throw notAReport(name);
  for (const [i, item] of items.entries()) {
    const version = item?.schema;
    if (typeof version === 'number' && version > SCHEMA) {
      throw new UsageError(`${name} has report schema ${version}, and this homenode reads ${SCHEMA}; upgrade homenode`);
    }
    if (version !== SCHEMA) throw notAReport(name);
    const [issue] = (item === value && 'study' in item ? studySchema : runSchema).safeParse(item).error?.issues ?? [];
    if (!issue) continue;
    const place = [...(item === value ? [] : [i]), ...issue.path].join('.');
    const cause = issue.message.replace(/^Invalid \w+: /, '').replace('received undefined', 'but it is missing');
    throw new UsageError(`${name}: the report is damaged at ${place}: ${cause}; save it again`);
  }
  return value as AnyReport;
}
