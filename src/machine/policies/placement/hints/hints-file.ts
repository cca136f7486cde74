import { z } from 'zod';
import { readDocument } from '../../../../support/document.js';
import { UsageError } from '../../../../support/errors.js';
import { type Input, inputName } from '../../../../support/input.js';
import { valueAt } from '../../../../support/objects.js';
import { show } from '../../../../support/options.js';
import { MAX_NODES } from '../../../config/schema.js';

const FORMAT = 'homenode-hints';
const VERSION = 1;

const whole = (least: number, most = Number.MAX_SAFE_INTEGER): z.ZodNumber => {
  const error = `a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ' up'}`;
  return z.number({ error }).int({ error }).min(least, { error }).max(most, { error });
};

const schema = z.strictObject({
  format: z.literal(FORMAT),
  version: z.literal(VERSION, { error: `${VERSION}` }),
  nodes: whole(1, MAX_NODES),
  arrays: z.array(
    z.strictObject(
      {
        name: z.string({ error: 'text' }),
        bytes: whole(0),
        ranges: z.array(z.tuple([whole(0), whole(1), whole(0)], { error: 'a list [offset, bytes, node]' }), {
          error: 'a list of ranges',
        }),
      },
      { error: 'an object with name, bytes and ranges' },
    ),
    { error: 'a list of arrays' },
  ),
});

/** Homes by array and offset, so that they hold wherever the arrays lie. Arrays of one name go in order of allocation. */
export type Hints = Pick<z.output<typeof schema>, 'nodes' | 'arrays'>;
export type HintedArray = Hints['arrays'][number];

export async function readHints(input: Input): Promise<Hints> {
  const { value, where } = await readDocument(input);
  const { format, version } = Object(value);
  if (format !== FORMAT) {
    throw new UsageError(`${inputName(input)} is not a file of placement hints; feedback.profile=<file> writes one`);
  }
  if (typeof version === 'number' && version > VERSION) {
    throw new UsageError(
      `${where(['version'])}: these hints are of version ${version}, and this homenode reads version ${VERSION}; upgrade it, or profile again`,
    );
  }
  const refuse = (path: readonly PropertyKey[], problem: string): UsageError =>
    new UsageError(`${where(path)}: ${path.length > 0 ? `${path.join('.')} ` : ''}${problem}`);
  const parsed = schema.safeParse(value);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    if (issue.code === 'unrecognized_keys') throw refuse([...issue.path, issue.keys[0]], 'is no key of a hints file');
    throw refuse(issue.path, `must be ${issue.message}; got ${show(valueAt(value, issue.path.join('.')))}`);
  }
  const { nodes, arrays } = parsed.data;
  for (const [index, { bytes: size, ranges }] of arrays.entries()) {
    let end = 0;
    for (const [at, [offset, bytes, node]] of ranges.entries()) {
      const path = ['arrays', index, 'ranges', at];
      if (offset < end) throw refuse(path, 'starts before the end of the range before it; list ranges in order');
      end = offset + bytes;
      if (end > size) throw refuse(path, `ends beyond the ${size} bytes of its array`);
      if (node >= nodes) throw refuse(path, `names node ${node}; with ${nodes} nodes, use 0 to ${nodes - 1}`);
    }
  }
  return { nodes, arrays };
}

/** JSON, with a line for each range. */
export function formatHints({ nodes, arrays }: Hints): string {
  const list = (items: string[], indent: string): string =>
    items.length === 0 ? '[]' : `[\n${items.map((item) => `${indent}  ${item}`).join(',\n')}\n${indent}]`;
  const items = arrays.map(({ name, bytes, ranges }) => {
    const lines = ranges.map((range) => `[${range.join(', ')}]`);
    return `{ "name": ${JSON.stringify(name)}, "bytes": ${bytes}, "ranges": ${list(lines, '    ')} }`;
  });
  return `{\n  "format": "${FORMAT}",\n  "version": ${VERSION},\n  "nodes": ${nodes},\n  "arrays": ${list(items, '  ')}\n}\n`;
}
