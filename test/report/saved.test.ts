import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderHtml } from '../../src/report/html/index.js';
import { readReport } from '../../src/report/saved.js';
import { renderText } from '../../src/report/text/index.js';
import { resultOrRefusal } from '../damage.js';
import { scratchFile } from '../scratch.js';
import { sample, samplePath } from './reports.js';

const SWEEP = fileURLToPath(new URL('../studies/sweep/samples/results.json', import.meta.url));
const saved = (value) => scratchFile('saved.json', JSON.stringify(value, null, 1));

test.each([
  [samplePath('run'), /The check found 1 problem: write-to-in in kernel tally/],
  [samplePath('comparison'), /DFT is fastest: 1\.39× as fast as DI/],
  [samplePath('replay'), /3\.7% of 32,832 accesses missed/],
  [SWEEP, /Of 4 points, the fastest \(coherence=full, directory.ratio=1\)/],
])('stored sample %# opens as text and as a page', async (path, finding) => {
  const report = await readReport(path);
  expect(renderText(report)).toMatch(finding);
  expect(await renderHtml(report)).toMatch(finding);
});

test('a report that a Windows shell saved as UTF-16 reads the same', async () => {
  const text = `\ufeff${JSON.stringify(sample('replay'), null, 2).replaceAll('\n', '\r\n')}`;
  expect(await readReport(scratchFile('r.json', Buffer.from(text, 'utf16le')))).toEqual(sample('replay'));
});

test('a report in a Markdown fence reads the same', async () => {
  const text = `\`\`\`json\n${JSON.stringify(sample('replay'), null, '\u00A0')}\n\`\`\`\n`;
  expect(await readReport(scratchFile('r.md', text))).toEqual(sample('replay'));
});

test.each([
  ['endless nesting', () => scratchFile('r.json', `${'['.repeat(1e5)}${']'.repeat(1e5)}`), /limit is 1000 levels/],
  ['a newer report', () => saved({ schema: 2 }), /schema 2.*upgrade homenode/],
  ['other JSON', () => saved({ name: 'x' }), /not a homenode report/],
  ['an empty list', () => saved([]), /not a homenode report/],
  [
    'the text output',
    () => scratchFile('r.txt', renderText(sample('replay'))),
    /not a homenode report; save one with --json/,
  ],
  ['a cut-off file', () => scratchFile('r.json', JSON.stringify(sample('replay')).slice(0, -40)), /r\.json.*cut off/],
  [
    'a figure as text',
    () => saved({ ...sample('replay'), cycles: '12' }),
    /saved\.json: .*damaged at cycles: expected number/,
  ],
])('%s is refused', async (_, file, message) => {
  await expect(readReport(file())).rejects.toThrow(message);
});

test('a damaged report is refused or shown, never a crash', async () => {
  const paths = (value, path = []) =>
    typeof value === 'object' && value !== null
      ? Object.entries(value)
          .slice(0, Array.isArray(value) ? 1 : undefined)
          .flatMap(([key, item]) => [[...path, key], ...paths(item, [...path, key])])
      : [];
  const file = scratchFile('r.json', '');
  const texts = [...['run', 'comparison', 'replay'].map(samplePath), SWEEP].map((path) => readFileSync(path, 'utf8'));
  const damage = fc.tuple(
    fc.oneof(...texts.map((text) => fc.tuple(fc.constant(text), fc.constantFrom(...paths(JSON.parse(text)))))),
    fc.constantFrom(undefined, null, -1, 0, 1e300, 'x', [], {}),
  );
  await fc.assert(
    fc.asyncProperty(damage, async ([[text, path], value]) => {
      const report = JSON.parse(text);
      path.slice(0, -1).reduce((inner, key) => inner[key], report)[path.at(-1)] = value;
      writeFileSync(file, JSON.stringify(report));
      const read = await resultOrRefusal(() => readReport(file));
      if (read) expect(renderText(read)).not.toBe('');
    }),
    { numRuns: 200 },
  );
});
