import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { parseDocument, readDocument } from '../../src/support/document.js';
import { damaged, resultOrRefusal } from '../damage.js';
import { inPieces } from '../scratch.js';

const parse = (text) => parseDocument(text, 'f').value;
const read = async (text, keys?, notes?) => (await readDocument(inPieces(text), keys, notes)).value;
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');

test('YAML and JSON give back the value that they were written from', () => {
  fc.assert(
    fc.property(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })), (given) => {
      const json = JSON.stringify(given);
      expect(JSON.stringify(parse(json))).toBe(json);
      expect(JSON.stringify(parse(stringify(JSON.parse(json))))).toBe(json);
    }),
    { numRuns: 50 },
  );
});

test.each([
  ['brackets', `a: ${'['.repeat(50_000)}${']'.repeat(50_000)}`, /^f:1: .*limit is 100 levels/],
  ['open braces', '{a: '.repeat(50_000), /^f:1: .*limit is 100 levels/],
  ['dashes', `${'- '.repeat(50_000)}x`, /^f:1: .*limit is 100 levels/],
  ['indents', lines(500, (i) => `${' '.repeat(i)}a:`), /^f:10\d: .*limit is 100 levels/],
  ['large JSON', `${'['.repeat(600_000)}${']'.repeat(600_000)}`, /^f: .*limit is 100 levels/],
  ['a chain of aliases', `a0: &a0 []\n${lines(500, (i) => `a${i + 1}: &a${i + 1} [*a${i}]`)}`, /^f:101: .*100 levels/],
  ['an alias in its anchor', 'x: 1\na: &a [*a]', /^f:2: \*a refers to itself.*100 levels/],
  ['a merge of itself', 'a: &a\n  <<: *a', /^f:2: \*a refers to itself/],
  ['doubling aliases', `a0: &a0 []\n${lines(40, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`)}`, /limit is 2000000/],
  ['an alias with no anchor', 'a: 1\nb: *.trace', /^f:2: .*quote it/],
  ['a key set twice', '1: a\n"1": b', /^f:2: 1 is set twice/],
])('%s: the refusal names the cause', (_, text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test('what is within the limits is read', () => {
  const deepest = `${'['.repeat(100)}1${']'.repeat(100)}`;
  expect(JSON.stringify(parse(deepest))).toBe(deepest);
  expect(parse(`- &m 4GiB\n${lines(300, () => '- *m')}`)).toEqual(Array(301).fill('4GiB'));
  expect(parse('a: &a { x: 1 }\nb: { <<: *a, y: 2 }')).toEqual({ a: { x: 1 }, b: { x: 1, y: 2 } });
});

test.each([
  '```yaml\na:\n  b: [1, 2]\n```\n',
  '~~~ yaml title="grid"\na:\n  b: [1, 2]\n~~~\n',
  'a:\n\u00A0\u00A0b:\u202F[1,\u00A02]\u200B\n',
  '$ cat grid.yaml\na:\n  b: [1, 2]\n',
])('%j is read as it looks', async (text) => {
  expect(await read(text, ['a'])).toEqual({ a: { b: [1, 2] } });
});

test('names keep their odd spaces', async () => {
  expect(await read('a:\u00A0my\u00A0file.ts')).toEqual({ a: 'my\u00A0file.ts' });
  expect(await read(JSON.stringify({ a: '\u00A0\u200B' }))).toEqual({ a: '\u00A0\u200B' });
});

test('a skipped title is noted, and a key without its colon is no title', async () => {
  const notes = [];
  expect(await read('My sweep\nprogram: x', ['program', 'seed'], notes)).toEqual({ program: 'x' });
  expect(notes).toEqual(['Skipped line 1 as a title or prompt: "My sweep".']);
  for (const line of ['seed 3', 'seed=3', 'seed:[1, 2]', 'seed = "3"']) {
    await expect(read(`${line}\nprogram: x`, ['program', 'seed'])).rejects.toThrow(/:1: expected "key: value"/);
  }
});

test('damaged YAML gives a finite value or a clear error', async () => {
  const sample = 'base: &b { x: 1, y: [2, "3"] }\nlist:\n  - *b\n  - <<: *b\n    z: |\n      text\n? k\n: !!str 4\n';
  await fc.assert(
    fc.asyncProperty(damaged(sample), async (bytes) => {
      const value = await resultOrRefusal(() => read(bytes, ['base']));
      expect(() => JSON.stringify(value)).not.toThrow();
    }),
    { numRuns: 300 },
  );
});
