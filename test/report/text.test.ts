import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { renderCsv } from '../../src/report/csv.js';
import { findingOf } from '../../src/report/finding.js';
import { formatChange, formatPercent } from '../../src/report/format.js';
import { renderText } from '../../src/report/text/index.js';
import { textTable } from '../../src/report/text/layout.js';
import { renderTraceEvents } from '../../src/report/trace-events.js';
import { sample, timelineOf } from './reports.js';

const widest = (text) => Math.max(...text.split('\n').map((line) => [...line].length));

describe('text', () => {
  test.each(['run', 'comparison', 'replay'])('a %s fits 100 columns', (name) => {
    expect(widest(renderText(sample(name)))).toBeLessThanOrEqual(100);
  });

  test('any table fits 100 columns and keeps every figure whole', () => {
    const cell = fc.oneof(fc.nat({ max: 1e15 }), fc.string({ maxLength: 150, size: 'max' }));
    const tables = fc
      .integer({ min: 1, max: 14 })
      .chain((length) =>
        fc.tuple(
          fc.array(fc.string({ maxLength: 40 }), { minLength: length, maxLength: length }),
          fc.array(fc.array(cell, { minLength: length, maxLength: length }), { maxLength: 3 }),
        ),
      );
    fc.assert(
      fc.property(tables, ([titles, rows]) => {
        const text = textTable({ title: 't', columns: titles.map((title) => ({ title })), rows });
        expect(widest(text)).toBeLessThanOrEqual(100);
        for (const figure of rows.flat().filter(Number.isInteger))
          expect(text).toContain(figure.toLocaleString('en-US'));
      }),
      { numRuns: 40 },
    );
  });

  test('shows the findings with their lines and remedies, and counters that it has never heard of', () => {
    const report = sample('run');
    report.directory.traps = 1234;
    const text = renderText(report);
    expect(text).toMatch(/directory\.traps +1,234/);
    expect(text).toMatch(/histogram\.ts:7: write-to-in, kernel tally, argument data.*\n.*\n +Declare it arg\.inout/);
    expect(text).toMatch(/histogram\.ts:6: false-sharing/);
    expect(text).toMatch(/Note: Caches are scaled down/);
  });

  test('says that a run was sampled, and how far to trust it', () => {
    const report = sample('comparison')[0];
    Object.assign(report, { sampling: { factor: 1021, error: { misses: 0.012, interModule: 0.23 } } }).config.fidelity =
      'footprint';
    expect(renderText(report).replace(/\s+/g, ' ')).toMatch(
      /One line in 1,021 was simulated.*traffic between modules: the standard error is 23\.0%.*Sampling error.* 1\.2%/,
    );
  });

  test("shows the worker-set profiler's lines", () => {
    const site = { array: 'table', kernel: null, lines: 12, smallest: 6, median: 7, largest: 64, writes: 0 };
    const report = { ...sample('replay'), limitless: { profile: { sites: [site], readOnly: ['table'] } } };
    expect(renderText(report)).toMatch(/table +– +12 +6 +7 +64 +0\n.*limitless\.readOnly: \["table"\]/);
  });

  test('a name cannot steer the terminal', () => {
    const text = renderText(JSON.parse(JSON.stringify(sample('run')).replaceAll('tally', '\\u001b[2J\\r')));
    expect(text).toContain('\\u001b[2J');
    expect([...text].filter((character) => character < ' ' && character !== '\n')).toEqual([]);
  });

  test('a share that is nearly none or all is not shown as none or all', () => {
    expect([0, 1e-9, 0.5, 0.99999, 1].map(formatPercent)).toEqual(['0.0%', '<0.1%', '50.0%', '>99.9%', '100.0%']);
    expect([-1, -0.99999, -1e-9, 1.37].map(formatChange)).toEqual(['-100.0%', '-99.9%', '0.0%', '+137.0%']);
  });
});

describe('the finding of a comparison', () => {
  function comparison(cycles, bytes) {
    return sample('comparison').map((report, i) => {
      for (const each of Object.values<any>(report.traffic.interModule.incoming)) each.bytes = bytes[i] / 6;
      return { ...report, cycles: cycles[i] };
    });
  }

  test.each([
    [
      [400, 300, 100],
      [6000, 9000, 60],
      'NAFT is fastest: 4.00× as fast as DFT and 3.00× as fast as DI, with 99.0% less traffic between modules than DFT.',
    ],
    [
      [100, 150, 200],
      [900, 600, 600],
      'DFT is fastest: 1.50× as fast as DI and 2.00× as fast as NAFT, with 50.0% more traffic between modules than NAFT.',
    ],
    [
      [100, 150, 200],
      [6000, 600, 600],
      'DFT is fastest: 1.50× as fast as DI and 2.00× as fast as NAFT, with 10.00× the traffic between modules of NAFT.',
    ],
    [
      [1000, 1001, 1002],
      [600, 1200, 300],
      'DFT, DI and NAFT take the same time within 1%; NAFT has 75.0% less traffic between modules than DI.',
    ],
    [[0, 0, 0], [0, 0, 0], 'DFT, DI and NAFT take the same time within 1%, and have the same traffic between modules.'],
  ])('follows from cycles %j and bytes %j', (cycles, bytes, sentence) => {
    expect(findingOf(comparison(cycles, bytes))).toBe(sentence);
  });
});

describe('CSV', () => {
  test('text that a spreadsheet would evaluate is marked as text, and numbers are left alone', () => {
    const cells = ['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '\t=1', 'a;=1', 'say "hi", twice', 'a\nb', -1.5, null, 'a=b'];
    expect(renderCsv(['=x'], [cells])).toBe(
      `'=x\n'=1+1,'+1,'-1,'@SUM(A1),' =1,"'\t=1","a;=1","say ""hi"", twice","a\nb",-1.5,,a=b\n`,
    );
  });
});

describe('Trace Event JSON', () => {
  const events = (report) => JSON.parse([...renderTraceEvents(report)].join('')).traceEvents;

  test("cycles become microseconds by the machine's clock, and a steal names its node's own id", () => {
    const report = sample('run');
    report.config.machine.clock = 2;
    report.config.machine.nodes[1].id = 8;
    report.timeline = timelineOf([{ start: 1000, end: 5000, worker: 1, stolenFrom: 1 }], [], {
      kernels: ['"k"'],
      workerNodes: [0, 0],
    });
    expect(events(report).filter(({ ph }) => ph === 'X')).toEqual([
      {
        ph: 'X',
        name: '"k"',
        cat: 'task,stolen',
        pid: 1,
        tid: 2,
        ts: 0.5,
        dur: 2,
        args: { task: 0, stolenFromNode: 8 },
      },
    ]);
  });

  test('each run of a comparison is a named process with all its tasks, however many pieces that takes', () => {
    const reports = sample('comparison');
    reports[1].timeline = timelineOf(Array.from({ length: 9000 }, (_, i) => ({ start: i, end: i + 1 })));
    const all = events(reports);
    expect(all.filter(({ name }) => name === 'process_name').map(({ args }) => args.name)).toEqual([
      'DFT',
      'DI',
      'NAFT',
    ]);
    expect([1, 2, 3].map((n) => all.filter(({ ph, pid }) => ph === 'X' && pid === n).length)).toEqual([12, 9000, 12]);
  });

  test('a report without task times is refused', () => {
    expect(() => renderTraceEvents(sample('replay'))).toThrow(/no task times/);
  });
});
