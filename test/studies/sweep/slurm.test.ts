// The Slurm commands here are scripts that answer as a site's might. `.ci/slurm.sh` runs the real ones.
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { runOnSlurm } from '../../../src/studies/sweep/slurm.js';
import { limitsIn } from '../../../src/studies/sweep/slurm-commands.js';
import { SweepStore } from '../../../src/studies/sweep/store.js';
import { scratchFolder } from '../../scratch.js';

vi.mock('node:timers/promises', () => ({ setTimeout: async (_, __, { signal }) => signal?.throwIfAborted() }));
afterEach(() => void vi.unstubAllEnvs());

/** sbatch has the size of its array in `size`, and the points in the queue in `queued`. Each squeue ends them all. */
async function site(sbatch, { env = {}, points = 12 } = {}) {
  const script = (name, body) => `#!/bin/sh\ncd "$(dirname "$0")"\necho ${name} "$@" >>calls\n${body}\n`;
  const commands = {
    scontrol: 'echo "MaxArraySize = 1001"',
    scancel: '',
    squeue: 'echo "CLUSTER: any"; [ -s queue ] && echo "77 None" && cat queue >>ran; : >queue',
    sbatch: `size=$(($(echo "$@" | sed -E 's/.*--array=0-([0-9]+).*/\\1/') + 1)); queued=$(wc -l <queue)
      for first; do :; done
      accept() { seq $first $((first + size - 1)) >>queue; echo "$1"; exit; }
      ${sbatch}`,
  };
  const files = Object.entries(commands).map(([name, body]) => [name, script(name, body)]);
  const folder = scratchFolder({ ...Object.fromEntries(files), queue: '', ran: '' });
  for (const [name] of files) chmodSync(join(folder, name), 0o755);
  const variables = { SLURM_CLUSTERS: '', SBATCH_CLUSTERS: '', ...env, PATH: `${folder}:${process.env.PATH}` };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  const store = new SweepStore(join(folder, 'out'));
  await store.prepare();
  const requests = Array.from({ length: points }, (_, i) => ({ key: `k${i}` }));
  const lines = (name) => readFileSync(join(folder, name), 'utf8').split('\n').filter(Boolean);
  const messages = [];
  return {
    store,
    messages,
    ran: () => lines('ran').map(Number),
    calls: (command) => lines('calls').filter((line) => line.startsWith(command)),
    run: (options = {}) =>
      runOnSlurm(requests, store, { cpus: 1, onMessage: (text) => messages.push(text), ...options }),
  };
}

const ALL = Array.from({ length: 12 }, (_, i) => i);
const POLICY =
  "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";

test("an array is as large as all of Slurm's limits allow", () => {
  const largest = (config) => limitsIn(config).largestArray;
  expect(largest('MaxArraySize = 1001\nSchedulerParameters = (null)')).toBe(1001);
  expect(largest('MaxArraySize = 9000\nSchedulerParameters = bf_continue,max_array_tasks=50')).toBe(50);
  expect(largest('MaxArraySize = 1001\nMaxJobCount             = 10')).toBe(9);
  expect(() => largest('MaxArraySize            = 0')).toThrow(/turned off/);
});

test.each([
  ['sbatch: error: AssocMaxSubmitJobLimit', `echo "${POLICY}" >&2; exit 1`, {}],
  ['sbatch: error: QOSMaxSubmitJobPerUserLimit', `echo "${POLICY}" >&2; exit 1`, { jobs: 2 }],
  ['sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying', 'exec sleep 120', {}],
])('after "%s" the points go in waves, each once', async (said, then, options) => {
  const slurm = await site(`[ $((queued + size)) -le 5 ] && accept 77; echo "${said}" >&2; ${then}`);
  await slurm.run(options);
  expect(slurm.ran()).toEqual(ALL);
  expect(slurm.calls('scancel')).toEqual([]);
  expect(slurm.messages.filter((message) => message === said)).toHaveLength(1);
});

test('when a later wave is refused for good, the accepted jobs finish and the rest stay missing', async () => {
  const slurm = await site(`[ $first = 0 ] && [ $size -le 6 ] && accept 77
    [ $first = 0 ] && echo AssocMaxSubmitJobLimit >&2 || echo QOSMaxWallDurationPerJobLimit >&2
    echo "${POLICY}" >&2; exit 1`);
  await expect(slurm.run()).rejects.toThrow(/sbatch failed: QOSMaxWall.*repeat the command for the other 6 points/);
  expect(slurm.ran()).toEqual(ALL.slice(0, 6));
  expect(slurm.calls('scancel')).toEqual([]);
  expect((await slurm.store.recorded()).size).toBe(6);
});

test('jobs are polled and cancelled on the cluster that took them, also by a later command', async () => {
  const slurm = await site('accept "77;other"', { env: { SBATCH_CLUSTERS: 'one,other' } });
  const controller = new AbortController();
  const onMessage = (message) => message.includes('job 77 on cluster other') && controller.abort(new Error('stop'));
  await expect(slurm.run({ signal: controller.signal, onMessage })).rejects.toThrow('stop');
  expect(slurm.calls('scontrol')).toEqual(['one', 'other'].map((name) => `scontrol --clusters=${name} show config`));
  expect(slurm.calls('scancel')).toEqual([expect.stringContaining('--clusters=other ')]);

  vi.stubEnv('SBATCH_CLUSTERS', '');
  await slurm.run();
  expect(slurm.messages[0]).toMatch(/jobs that an earlier command left/);
  expect(
    slurm
      .calls('squeue')
      .slice(1)
      .filter((call) => !call.includes('--clusters=other ')),
  ).toEqual([]);
});

test("sbatch keeps its variables, but for those that would block it or empty the logs; a wrapper's lines are shown", async () => {
  const env = { SBATCH_WAIT: '1', SBATCH_ERROR: 'x', SBATCH_QOS: 'low' };
  const slurm = await site('echo "2 notes: $SBATCH_WAIT$SBATCH_ERROR$SBATCH_QOS"; accept "Submitted batch job 77"', {
    env,
  });
  await slurm.run();
  expect(slurm.messages).toEqual(['2 notes: low', 'Submitted Slurm job 77 with 12 points.']);
});
