import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { longTest } from '../long.js';
import { homenode, project, start } from './homenode.js';

const PROGRAM = `
import { arg, defineKernel } from 'homenode';
export const add = defineKernel({ module: import.meta.url, name: 'add',
  args: { how: arg.value(), x: arg.in(Float64Array), y: arg.inout(Float64Array) },
  run({ how, x, y }) {
    if (how === 'throw') throw new Error('no luck');
    if (how === 'write') x[0] = 1;
    console.log('from a kernel');
    y[0] += 1;
  } });
export default async function (rt, { how = 'fine', n = 1 }) {
  console.log('from the program');
  while (how === 'spin');
  const [x, y] = [rt.array(Float64Array, 1), rt.array(Float64Array, 1)];
  for (let i = 0; i < n; i++) rt.spawn(add, { how, x, y });
  await rt.taskwait();
  return y.data[0];
}`;
const withProgram = () => project({ 'my program.mjs': PROGRAM });
const read = (folder, file) => readFileSync(join(folder, file), 'utf8');

describe('run', () => {
  test.each([
    ['threads', []],
    ['sim', ['--machine', 'flat']],
  ])('on %s, --json stays pure while the program logs, and --timeline has each task', async (backend, flags) => {
    const folder = withProgram();
    const { status, stdout, stderr } = await homenode(
      folder,
      'run',
      'my program.mjs',
      ...flags,
      '--workers',
      '2',
      '--param',
      'n=3',
      '--json',
      '--timeline',
      't.json',
    );
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ schema: 1, backend, params: { n: 3 }, result: 3, tasks: 3, edges: 2 });
    expect(JSON.parse(stdout).timeline).toBeUndefined();
    expect(stderr.match(/from .*/g)).toEqual(['from the program', ...Array(3).fill('from a kernel')]);
    expect(JSON.parse(read(folder, 't.json')).traceEvents.filter(({ name }) => name === 'add')).toHaveLength(3);
  });

  test("a failed task exits with 1, and names the kernel and the user's line", async () => {
    const { status, stdout, stderr } = await homenode(
      withProgram(),
      'run',
      'my program.mjs',
      '--workers',
      '1',
      '--param',
      'how=throw',
    );
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(/homenode: task "add" failed: no luck\n {2}thrown from my program\.mjs:6:\d+\n$/);
  });

  test('a finding of --check exits with 1 after the report, and a recorded run replays', async () => {
    const folder = withProgram();
    const ran = await homenode(
      folder,
      'run',
      'my program.mjs',
      '--machine',
      'flat',
      '--check',
      '--param',
      'how=write',
      '--record',
      'run.trace',
    );
    expect(ran.status).toBe(1);
    expect(ran.stdout).toContain('my program.mjs:7: write-to-in');
    const replayed = await homenode(folder, 'replay', 'run.trace', '--json');
    expect(ran.stdout).toMatch(new RegExp(`Accesses +${JSON.parse(replayed.stdout).accesses}\n`));
  });

  test.each([
    ['Ctrl-C', 'SIGINT', -1],
    ['a kill of the command alone', 'SIGKILL', 1],
  ])('%s ends a program that never yields', async (_, signal, sign) => {
    const { child, output, ended } = start(
      withProgram(),
      'run',
      'my program.mjs',
      '--machine',
      'flat',
      '--param',
      'how=spin',
    );
    await vi.waitUntil(() => output.stderr.includes('from the program'), { timeout: 60_000 });
    process.kill(sign * child.pid, signal);
    // The pipes close only when the program's process has gone too.
    const result = await ended;
    expect(result).toMatchObject({ signal, stdout: '' });
    expect(result.stderr).not.toMatch(/homenode:|Error/);
  });
});

longTest('compare gives an array that report shows again, also when nobody reads its stdout', async () => {
  const folder = withProgram();
  const compared = await homenode(
    folder,
    'compare',
    'my program.mjs',
    '--machine',
    'flat',
    '--by',
    'l1.size=1KiB,2KiB',
    '--json',
    '--keep-tasks',
  );
  expect(JSON.parse(compared.stdout).map(({ config }) => config.machine.l1.size)).toEqual([1024, 2048]);

  const { child, ended } = start(folder, 'report', '-', '--html', 'page.html');
  child.stdout.destroy();
  child.stdin.end(compared.stdout);
  expect(await ended).toMatchObject({ status: 0, stderr: 'Wrote page.html\n' });
  expect(read(folder, 'page.html')).toMatch(/l1\.size=1KiB and l1\.size=2KiB take the same time.*<h2>Timeline/s);
});

test('machines prints JSON that --machine reads back, here for a trace on standard input', async () => {
  const shown = await homenode(project(), 'machines', 'flat', '--set', 'lineSize=128', '--json');
  const { child, ended } = start(project({ 'm.json': shown.stdout }), 'replay', '--machine', 'm.json', '--verbose');
  child.stdin.end('0 r 0\n0 r 40\n0 r 80\n');
  expect((await ended).stdout).toMatch(/cores\.readMisses +2\b/);
});

test.each([
  [['machines'], /bullion-s +288 +16/],
  [['machines', 'bullion-s'], /llc\.size +45MiB.*\n15 +512 GiB +270-287/s],
  [['workloads', 'jacobi'], /iterations +\d+ +Sweeps/],
])('%j lists what there is', async (args, expected) => {
  expect(await homenode(project(), ...args)).toMatchObject({ status: 0, stdout: expect.stringMatching(expected) });
});

test.each([
  ['run jacobi --wrokers 2', /unknown option.*Did you mean --workers/s],
  ['run jacobi --param n', /key=value/],
  ['run jacobi --html --json', /must be a path/],
  ['run p.mjs --html missing/page.html', /cannot write missing\/page\.html: its folder does not exist/],
  ['run p.mjs --timeline ./p.mjs', /also another file of this command/],
  ['run jacobi --keep-tasks', /no effect/],
  ['replay --json --verbose', /--verbose would have no effect/],
  ['run jacobi --regime di --steal-reach all', /no effect: di has one queue/],
  ['run jacobi --backend threads --machine flat', /cannot honour the option "machine"/],
  ['run p.mjs', /p\.mjs:2: Expected/],
  ['sweep grid.yaml', /--out/],
  ['reproduce nuna', /did you mean "numa"/],
  ['machines --set cores=2', /name the machine/],
])('"%s" exits with 2 and a message, not a stack trace', async (line, message) => {
  const { status, stdout, stderr } = await homenode(
    project({ 'p.mjs': '\nexport default function ( {' }),
    ...line.split(' '),
  );
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});
