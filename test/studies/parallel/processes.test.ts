import { expect, onTestFinished, test } from 'vitest';
// The built package, whose processes start several times sooner than those of the source.
import { runInProcesses, unwrap } from '../../../dist/studies/parallel/processes.js';

const job = { module: new URL('./jobs.mjs', import.meta.url).href, name: 'act' };

test('each input gets a fresh process, and every way to fail is that input’s outcome alone', async () => {
  const inputs = [1, 'throw', 'exit', 'kill', 'stall', 'function', 2];
  const progress = [];
  const outcomes = await runInProcesses(job, inputs, { jobs: 2, onProgress: (p) => progress.push(p) });

  expect(unwrap(outcomes[0])).toMatchObject({ calls: 1, doubled: new Float64Array([2]) });
  expect(unwrap(outcomes[6])).toMatchObject({ calls: 1, doubled: new Float64Array([4]) });
  expect(outcomes[1].failure).toMatchObject({ name: 'RangeError', code: 'E_FAR', cause: { message: 'why' } });
  expect(() => unwrap(outcomes[1])).toThrow('too far');
  expect(outcomes[2].failure.message).toMatch(/exited with status 3/);
  expect(outcomes[3].failure.message).toMatch(/SIGKILL/);
  expect(outcomes[4].failure.message).toMatch(/nothing will ever settle/);
  expect(outcomes[5].failure.message).toMatch(/cloned/);
  expect(progress).toContainEqual({ done: 0.5, total: 7 });
  expect(progress.at(-1)).toEqual({ done: 7, total: 7 });
});

test('aborting ends a job that never yields, and starts no other', async () => {
  const controller = new AbortController();
  const seen = [];
  const run = runInProcesses(job, ['spin', 1], {
    jobs: 1,
    signal: controller.signal,
    onProgress: ({ done }) => done > 0 && controller.abort(new Error('enough')),
    onOutcome: (outcome) => seen.push(outcome),
  });
  await expect(run).rejects.toThrow('enough');
  expect(seen).toEqual([]);
});

test('a process resolves modules under the conditions of its parent, and takes none of its private flags', async () => {
  const { execArgv } = process;
  onTestFinished(() => {
    process.execArgv = execArgv;
  });
  process.execArgv = ['-C', 'one', '--inspect-port=0', '--conditions', 'two', '--conditions=three'];
  const [outcome] = await runInProcesses(job, ['flags']);
  expect(unwrap(outcome)).toEqual(['--conditions=one', '--conditions=two', '--conditions=three']);
});
