// Sweeps on the real Slurm that slurm.sh has started. Its MaxArraySize is 4; the cluster "other" has a MaxJobCount of 10.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

assert(process.env.SLURM_CONF, 'run this through .ci/slurm.sh');
const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const root = dirname(process.env.SLURM_CONF);

function project(name, files) {
  const folder = join(root, name);
  mkdirSync(folder);
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  return folder;
}

/** In a process group of its own, so that a signal can reach all of it, as Ctrl-C does. */
function startWith(variables, cwd, ...args) {
  const child = spawn(process.execPath, [MAIN, 'sweep', 'grid.yaml', ...args], {
    cwd,
    env: { ...process.env, ...variables },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const ended = new Promise((done) => child.on('close', (status, signal) => done({ status, signal, ...output })));
  return { pid: child.pid, ended };
}

const start = (...args) => startWith({}, ...args);

const queue = (format, ...flags) =>
  execFileSync('squeue', ['--noheader', '--array', `--format=${format}`, ...flags], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => line && !line.startsWith('CLUSTER:'));

async function until(condition) {
  while (!condition()) await sleep(200);
}

function results(out) {
  const { points } = JSON.parse(readFileSync(join(out, 'results.json'), 'utf8'));
  const reports = points.map(
    ({ report }) => report && { ...JSON.parse(readFileSync(join(out, report), 'utf8')), seconds: 0 },
  );
  const rows = readFileSync(join(out, 'results.csv'), 'utf8')
    .split('\n')
    .map((line) => line.split(','));
  const seconds = rows[0].indexOf('seconds');
  return { points, reports, csv: rows.map((row) => row.toSpliced(seconds, 1)) };
}

/** Notes that it began, then waits for a file called go. */
const WAITING = `
import { appendFileSync, existsSync } from 'node:fs';
export default async function (rt, { i }) {
  appendFileSync('began', i + '\\n');
  while (!existsSync('go')) await new Promise((done) => setTimeout(done, 100));
  return i;
}`;
const waitingGrid = (values) => `program: wait.mjs\nmachine: flat\ngrid: { params.i: [${values}] }\n`;

test('six points run as two arrays, in a folder with an awkward name, and equal the local ones', async () => {
  const folder = project(`it's "a" $(touch oops) \`touch oops\` %j; é`, {
    'grid.yaml':
      'program: jacobi\nmachine: bullion-s\nparams: { n: 64, block: 4, iterations: 2 }\ngrid: { regime: [dft, di, naft], coherence: [full, raccd] }\n',
  });
  const local = await start(folder, '--out', 'local').ended;
  const cluster = await start(folder, '--out', 'on $slurm', '--on', 'slurm').ended;
  assert.equal(local.status, 0, local.stderr);
  assert.equal(cluster.status, 0, cluster.stderr);
  assert.deepEqual(cluster.stderr.match(/with \d+ points/g), ['with 4 points', 'with 2 points']);
  assert.equal(new Set(results(join(folder, 'local')).reports.map(({ cycles }) => cycles)).size, 6);
  assert.deepEqual(results(join(folder, 'on $slurm')), results(join(folder, 'local')));
  assert.equal(cluster.stdout, local.stdout);
  assert.deepEqual(readdirSync(folder).sort(), ['grid.yaml', 'local', 'on $slurm']);

  const again = await start(folder, '--out', 'on $slurm', '--on', 'slurm').ended;
  assert.match(again.stderr, /6 of 6 points already done/);
  assert.doesNotMatch(again.stderr, /Submitted/);
});

test('the options reach Slurm, the limit holds across arrays, and Ctrl-C cancels every job', async () => {
  const folder = project('cancel', { 'grid.yaml': waitingGrid([1, 2, 3, 4, 5, 6]), 'wait.mjs': WAITING });
  const options = ['--partition', 'other', '--time', '7', '--memory', '700MiB', '--jobs', '1'];
  const sweep = start(folder, '--out', 'out', '--on', 'slurm', ...options);
  await until(() => existsSync(join(folder, 'began')) && queue('%i').length === 6);
  await sleep(2500);
  assert.deepEqual([...new Set(queue('%P %l %m'))], ['other 7:00 700M']);
  assert.deepEqual(queue('%t').sort(), ['PD', 'PD', 'PD', 'PD', 'PD', 'R']);

  process.kill(-sweep.pid, 'SIGINT');
  const { signal, stderr } = await sweep.ended;
  assert.equal(signal, 'SIGINT');
  assert.match(stderr, /Cancelled the Slurm jobs/);
  assert.deepEqual(
    queue('%t').filter((state) => state !== 'CG'),
    [],
  );
  assert.deepEqual([...new Set(results(join(folder, 'out')).points.map(({ status }) => status))], ['missing']);
});

test('after a kill, the same command collects the jobs that went on, and runs nothing twice', async () => {
  await until(() => queue('%i').length === 0);
  const folder = project('kill', { 'grid.yaml': waitingGrid([1, 2]), 'wait.mjs': WAITING });
  const first = start(folder, '--out', 'out', '--on', 'slurm');
  await until(() => existsSync(join(folder, 'began')));
  process.kill(first.pid, 'SIGKILL');
  await first.ended;
  const second = start(folder, '--out', 'out', '--on', 'slurm');
  await sleep(3000);
  writeFileSync(join(folder, 'go'), '');
  const { status, stderr } = await second.ended;
  assert.equal(status, 0, stderr);
  assert.deepEqual(readFileSync(join(folder, 'began'), 'utf8').split('\n').sort(), ['', '1', '2']);
  assert.deepEqual(
    results(join(folder, 'out')).reports.map(({ result }) => result),
    [1, 2],
  );
});

test('a point that throws and a job that Slurm ends are recorded, and the rest finish, whatever sbatch is told', async () => {
  const folder = project('fail', {
    'grid.yaml': 'program: fail.mjs\nmachine: flat\ngrid: { params.how: [throw, cancel, fine] }\n',
    'fail.mjs': `
      import { execFileSync } from 'node:child_process';
      export default async function (rt, { how }) {
        if (how === 'throw') throw new Error('out of range');
        if (how === 'fine') return 1;
        execFileSync('scancel', [process.env.SLURM_ARRAY_JOB_ID + '_' + process.env.SLURM_ARRAY_TASK_ID]);
        await new Promise((done) => setTimeout(done, 60000));
      }`,
  });
  const variables = { SBATCH_WAIT: '1', SBATCH_ERROR: '/dev/null', SBATCH_EXPORT: 'NONE', SBATCH_JOB_NAME: 'mine' };
  const { status } = await startWith(variables, folder, '--out', 'out', '--on', 'slurm').ended;
  const [thrown, cancelled, fine] = results(join(folder, 'out')).points;
  assert.equal(status, 1);
  assert.equal(thrown.error, 'out of range');
  assert.match(cancelled.error, /ended without a result.*CANCELLED/);
  assert.equal(fine.status, 'ok');
});

test("a submission that Slurm refuses ends with Slurm's reason", async () => {
  const folder = project('refused', { 'grid.yaml': waitingGrid([1]), 'wait.mjs': WAITING });
  const { status, stderr } = await start(folder, '--out', 'out', '--on', 'slurm', '--partition', 'x; touch oops').ended;
  assert.equal(status, 2);
  assert.match(stderr, /sbatch failed.*invalid partition/i);
  assert(!existsSync(join(folder, 'oops')));
});

/** Runs twelve points, and checks that each ran once. */
async function twelvePoints(name, variables, ...flags) {
  const values = Array.from({ length: 12 }, (_, i) => i + 1);
  const folder = project(name, { 'grid.yaml': waitingGrid(values), 'wait.mjs': WAITING, go: '' });
  const { status, stderr } = await startWith(variables, folder, '--out', 'out', '--on', 'slurm', ...flags).ended;
  assert.equal(status, 0, stderr);
  assert.equal(readFileSync(join(folder, 'began'), 'utf8').trim().split('\n').length, 12);
  assert.deepEqual(
    results(join(folder, 'out')).reports.map(({ result }) => result),
    values,
  );
  return stderr;
}

test('under MaxSubmitJobs the points go in waves', async (t) => {
  const limit = (jobs) => execFileSync('sacctmgr', ['-i', 'modify', 'qos', 'normal', 'set', `MaxSubmitJobs=${jobs}`]);
  t.after(() => limit(-1));
  limit(3);
  await sleep(1000);
  assert.match(await twelvePoints('submit', {}), /sbatch: error: QOSMaxSubmitJobPerUserLimit/);
  assert.match(await twelvePoints('submit in turns', {}, '--jobs', '2'), /job limit is reached/);
});

test('on another cluster, Ctrl-C cancels the jobs there', async () => {
  const folder = project('elsewhere', { 'grid.yaml': waitingGrid([1]), 'wait.mjs': WAITING });
  const sweep = startWith({ SBATCH_CLUSTERS: 'other' }, folder, '--out', 'out', '--on', 'slurm');
  await until(() => existsSync(join(folder, 'began')));
  await sleep(1500);
  assert.deepEqual(queue('%t', '--clusters=other'), ['R']);
  process.kill(-sweep.pid, 'SIGINT');
  assert.match((await sweep.ended).stderr, /Cancelled the Slurm jobs/);
  assert(!queue('%t', '--clusters=other').includes('R'));
});

test('under MaxJobCount, on another cluster, the points go in waves', async () => {
  const stderr = await twelvePoints('count', { SBATCH_CLUSTERS: 'other' });
  assert.match(stderr, /sbatch: error: .*sleeping and retrying/);
  assert.match(stderr, /Submitted Slurm job \d+ on cluster other/);
});
