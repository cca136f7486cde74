import { expect, test } from 'vitest';
import { findingOf } from '../../src/report/finding.js';
import { renderBrief } from '../../src/report/text/brief.js';
import { renderText } from '../../src/report/text/index.js';
import { sample } from './reports.js';

const flat = (text) => text.replace(/\s+/g, ' ');

test.each(['run', 'comparison', 'replay'])('a %s opens with its finding, and fits about a screen', (name) => {
  const report = sample(name);
  for (const render of [renderBrief, renderText]) {
    expect(flat(render(report).split('\n\n')[0])).toBe(findingOf([report].flat()));
  }
  const brief = renderBrief(report);
  // The run was both checked and profiled.
  expect(brief.split('\n').length).toBeLessThanOrEqual(name === 'run' ? 60 : 40);
  expect(brief).not.toContain('NDR');
  expect(brief).toContain('--verbose adds');
});

test('the brief text keeps the notes that qualify the figures, and says how many findings it leaves out', () => {
  const report = sample('run');
  report.findings = Array(25).fill(report.findings[0]);
  expect(renderBrief(report)).toMatch(/Note: Caches are scaled down.*Findings of the check: 3 of 25\n/s);
});

test("a comparison's class tables say which direction they count", () => {
  const reports = sample('comparison');
  reports[0].traffic.interModule.outgoing.NDR.bytes = 123;
  expect(renderText(reports)).toMatch(/into the switches.*out of the switches.*NDR \(completions\) +123 B/s);
});

test('the finding names every regime, however many there are', () => {
  const [first] = sample('comparison');
  const reports = ['dft', 'di', 'naft', 'other'].map((value, i) => ({
    ...first,
    varied: { key: 'regime', value },
    cycles: [400, 300, 100, 200][i],
  }));
  expect(findingOf(reports)).toMatch(/^NAFT is fastest: 4.00× as fast as DFT, 3.00× as fast as DI and 2.00× .* other,/);
});

test('a long study is cut, and says what is left out', () => {
  const rows = Array.from({ length: 100 }, (_, i) => [`point ${i}`, i]);
  const table = { title: 'Points', columns: [{ title: 'a' }, { title: 'b' }], rows };
  const study = { study: 's', title: 'Title', finding: 'Found.', tables: [table, table], assumptions: ['x', 'y'] };
  expect(renderBrief(study)).toMatch(
    /^Found\..*point 19 +19\nThese are the first 20 of 100 rows\.\n\n--verbose adds the other rows, 1 more table and the 2 assumptions/s,
  );
  expect(renderText(study).match(/point 99/g)).toHaveLength(2);
});

test.each([
  [50, 'is 2.00× as fast'],
  [100, 'takes the same time within 1%'],
  [125, 'takes 25.0% longer'],
])('a comparison of coherence opens with the directory, at %d cycles against 100', (cycles, speed) => {
  const [first] = sample('comparison');
  const run = (value, accesses, cycles) => ({
    ...first,
    varied: { key: 'coherence', value },
    directory: { accesses },
    cycles,
  });
  expect(findingOf([run('full', 1000, 100), run('pt', 800, 99), run('raccd', 30, cycles)])).toBe(
    `RaCCD has 97.0% fewer directory accesses than Full coherence, and ${speed}.`,
  );
});

test('a speed that was measured on too little work is marked as such', () => {
  const ran = (seconds) => ({
    backend: 'threads',
    config: {},
    seconds,
    host: { notes: [], rate: { value: 2, unit: 'GB/s', seconds } },
  });
  expect(renderBrief(ran(0.01))).toContain('Note: The problem is so small');
  expect(renderBrief(ran(1))).not.toContain('Note:');
});

test('regimes that tie share the first place', () => {
  const reports = sample('comparison').map((report, i) => ({ ...report, cycles: [2000, 1005, 1000][i] }));
  expect(findingOf(reports)).toMatch(
    /^DI and NAFT are fastest, within 1% of each other: 2.00× as fast as DFT\. NAFT has/,
  );
});
