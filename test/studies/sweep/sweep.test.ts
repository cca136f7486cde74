import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
// The built package, whose processes start several times sooner than those of the source.
import { sweep } from '../../../dist/studies/index.js';
import { importedFiles } from '../../../src/studies/imported-files.js';
import { homenode, project, start } from '../../cli/homenode.js';
import { longTest } from '../../long.js';

const PROGRAM = `
import { appendFileSync, existsSync } from 'node:fs';
import { scale } from './helper.mjs';
export default async function (rt, { x, data }) {
  appendFileSync('ran', x + ' ');
  if (x === 'throw') throw new Error('=bad, "very"');
  if (x === 'edit') appendFileSync('helper.mjs', '// edited');
  while (x === 'wait' && !existsSync('go')) await new Promise((done) => setTimeout(done, 20));
  return typeof x === 'number' ? x * scale : x;
}`;

function setUp(lines, files = {}) {
  const folder = project({
    'p.mjs': PROGRAM,
    'helper.mjs': 'export const scale = 10;',
    'grid.yaml': `program: p.mjs\nmachine: flat\n${lines}`,
    ...files,
  });
  const path = (name) => join(folder, name);
  const read = (name) => (existsSync(path(name)) ? readFileSync(path(name), 'utf8') : '');
  return {
    folder,
    path,
    read,
    sweep: (options = {}) => sweep(path('grid.yaml'), { out: path('out'), ...options }),
    /** The points that began since the last call. */
    ran() {
      const points = read('ran').split(' ').filter(Boolean).sort();
      rmSync(path('ran'), { force: true });
      return points;
    },
  };
}

longTest('after a kill only what is missing runs; a failure is recorded, and the rest go on', async () => {
  const { folder, path, read, ran } = setUp('grid: { params.x: [-1, wait, throw] }');
  const first = start(folder, 'sweep', 'grid.yaml', '--out', 'out', '--jobs', '1');
  await vi.waitUntil(() => read('ran').includes('wait'), { timeout: 60_000 });
  process.kill(-first.child.pid, 'SIGKILL');
  await first.ended;
  ran();
  writeFileSync(path('go'), '');

  const { status, stdout, stderr } = await homenode(folder, 'sweep', 'grid.yaml', '--out', 'out', '--json');
  expect(ran()).toEqual(['throw', 'wait']);
  expect(status).toBe(1);
  expect(stderr).toContain('1 of 3 points already done; 2 to run.');
  const { points } = JSON.parse(stdout);
  expect(points.map(({ status }) => status)).toEqual(['ok', 'ok', 'failed']);
  expect(JSON.parse(read(`out/${points[0].report}`))).toMatchObject({ schema: 1, params: { x: -1 }, result: -10 });
  expect(read('out/results.csv').split('\n')).toEqual([
    expect.stringMatching(/^params\.x,status,.*,cycles,.*,traffic\.total\.DWB\.bytes,.*,result,error,report$/),
    expect.stringMatching(/^-1,ok,.*,-10,,reports\/\w+\.json$/),
    expect.stringMatching(/^wait,ok,/),
    expect.stringMatching(/^throw,failed,+"'=bad, ""very""",$/),
    '',
  ]);
});

test('a change to anything that decides a result runs the point again, and nothing else does', async () => {
  const files = { 'm.yaml': 'extends: flat\n', 'data.txt': 'a', 'tables/t.txt': 'a' };
  const { path, read, ran, sweep } = setUp('', files);
  writeFileSync(
    path('grid.yaml'),
    'program: p.mjs\nmachine: m.yaml\ninputs: [tables]\nparams: { data: data.txt }\ngrid: { params.x: [1] }\n',
  );
  const runsAfter = async (file, text) => {
    appendFileSync(path(file), text);
    await sweep();
    return ran().length;
  };
  expect(await runsAfter('grid.yaml', '')).toBe(1);
  expect(await runsAfter('grid.yaml', '# a comment\n')).toBe(0);
  expect(await runsAfter('m.yaml', 'cores: 2\n')).toBe(1);
  expect(await runsAfter('data.txt', 'b')).toBe(1);
  expect(await runsAfter('tables/t.txt', 'b')).toBe(1);
  expect(await runsAfter(`out/${JSON.parse(read('out/results.json')).points[0].report}`, '{')).toBe(1);
  writeFileSync(path('helper.mjs'), 'export const scale = 20;');
  expect(await runsAfter('helper.mjs', '')).toBe(1);
  expect(read('out/results.csv')).toMatch(/,20,,reports/);
});

test('a result is not kept if the program changed while it ran', async () => {
  const { points } = await setUp('grid: { params.x: [edit] }').sweep();
  expect(points).toEqual([
    { values: { 'params.x': 'edit' }, status: 'failed', error: expect.stringMatching(/helper\.mjs changed/) },
  ]);
});

test('one bad point stops the sweep before anything runs or is written', async () => {
  const { path, ran, sweep } = setUp('grid:\n  params.x: [1, 2]\n  workers: [2, 5]');
  await expect(sweep()).rejects.toThrow(/grid\.yaml:5: workers=5: 5 workers do not fit/);
  expect(ran()).toEqual([]);
  expect(existsSync(path('out'))).toBe(false);
});

test("someone else's results.csv is not overwritten", async () => {
  const { read, sweep } = setUp('grid: { params.x: [1] }', { 'out/results.csv': 'mine' });
  await expect(sweep()).rejects.toThrow(/was not written by a sweep/);
  expect(read('out/results.csv')).toBe('mine');
});

test.each([
  [{ partition: 'p' }, /only applies to Slurm/],
  [{ on: 'slrum' }, /did you mean "slurm"/],
  [{ on: 'slurm', time: '2h' }, /not a Slurm time limit/],
  [{ on: 'slurm', memory: '1.5G' }, /not a Slurm size/],
])('%j is refused', async (options, message) => {
  await expect(setUp('grid: { params.x: [1] }').sweep(options)).rejects.toThrow(message);
});

test("a program's files are found through every kind of import", async () => {
  const files = {
    'p.ts': `import 'homenode'; import './a.js'; import d from './d.json' with { type: 'json' }; import 'lib';
      export default (name) => [d, import('./lazy.mjs'), import(\`./kinds/\${name}.mjs\`), import('optional')];`,
    'a.ts': 'export {}',
    'd.json': '1',
    'lazy.mjs': '',
    'kinds/one.mjs': '',
    'node_modules/lib/index.js': "require('./inner.js'); require('node:fs');",
    'node_modules/lib/inner.js': '',
  };
  const folder = project({ ...files, 'unused.ts': '' });
  expect(await importedFiles(join(folder, 'p.ts'))).toEqual(
    Object.keys(files)
      .map((file) => join(folder, file))
      .sort(),
  );
});
