// The entry of a process that `runInProcess` starts: one request in, progress and one outcome out.
import { Worker } from 'node:worker_threads';
import { describeFailure } from './failure.js';
import type { ChildMessage, Job, Outcome, Progress } from './processes.js';

// A simulation may hold the event loop for long, so a thread looks out for the death of the parent.
const WATCHDOG = `
  const parent = require('node:worker_threads').workerData;
  setInterval(() => {
    try { process.kill(parent, 0); if (process.ppid === parent) return; } catch {}
    process.kill(process.pid, 'SIGKILL');
  }, 500);`;

const send = (message: ChildMessage, then: () => void = () => {}): void => void process.send?.(message, then);

let finished = false;

function finish(outcome: Outcome<unknown>): void {
  if (finished) return;
  // Writes to a pipe may still be queued; a timer that the program left behind must not keep the process.
  const exit = (): void => void process.stdout.write('', () => process.stderr.write('', () => process.exit(0)));
  send({ outcome }, exit);
  finished = true;
}

const fail = (thrown: unknown): void => finish({ ok: false, failure: describeFailure(thrown) });

async function serve({ job, input }: { job: Job; input: unknown }): Promise<void> {
  process.once('beforeExit', () => fail('the program waits for a promise that nothing will ever settle'));
  const module = await import(job.module);
  const value = await module[job.name](input, (progress: Progress) => send({ progress }));
  finish({ ok: true, value });
}

new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: Number(process.argv[2]) }).unref();
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
// Ctrl-C reaches the whole process group. The parent decides what it means, so it is never taken for a failure.
process.on('SIGINT', () => {});
process.on('uncaughtException', fail);
process.once('message', (request: { job: Job; input: unknown }) => void serve(request).catch(fail));
