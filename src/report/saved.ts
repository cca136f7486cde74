import { readDocument } from '../support/document.js';
import { UsageError } from '../support/errors.js';
import { runSchema, studySchema } from './saved-schema.js';
import type { AnyReport } from './types.js';

const SCHEMA = 1;

/** Reads what a command printed with `--json`, or a file of a sweep's folder. `-` is standard input. */
export async function readReport(path: string): Promise<AnyReport> {
  const { value, where } = await readDocument(path);
  const items = Array.isArray(value) ? value : [value];
  if (items.length === 0) throw new UsageError(`${where([])} holds no report`);
  for (const [i, item] of items.entries()) {
    const at = Array.isArray(value) ? [i] : [];
    const version = item?.schema;
    if (typeof version === 'number' && version > SCHEMA) {
      throw new UsageError(
        `${where([])} has report schema ${version}, and this homenode reads ${SCHEMA}; upgrade homenode`,
      );
    }
    if (version !== SCHEMA) throw new UsageError(`${where(at)}: this is not a homenode report; save one with --json`);
    const [issue] = (item === value && 'study' in item ? studySchema : runSchema).safeParse(item).error?.issues ?? [];
    if (!issue) continue;
    const cause = issue.message.replace(/^Invalid \w+: /, '').replace('received undefined', 'but it is missing');
    throw new UsageError(
      `${where([...at, ...issue.path])}: the report is damaged at ${issue.path.join('.')}: ${cause}; save it again`,
    );
  }
  return value as AnyReport;
}
