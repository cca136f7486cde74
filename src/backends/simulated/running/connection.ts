import { MessageChannel, SHARE_ENV, Worker } from 'node:worker_threads';
import { loadingSettings } from '../../../support/resolution/settings.js';
import { threadOptions } from '../../../support/thread-options.js';
import { createLog } from './access-log.js';
import { Channel } from './channel.js';
import type { Answer, Question, Request, ServerStart } from './messages.js';

const ENTRY = new URL(
  import.meta.url.endsWith('.ts') ? './server-from-source.mjs' : './kernel-server.js',
  import.meta.url,
);

/** Four times a worker's, since rewritten functions have larger frames. */
const STACK_MIB = 16;

/** One idle thread is kept for the next runtime, since starting it takes longer than many a simulation. */
let spare: Connection | undefined;

/** A kernel's thread, which does not keep the process alive. */
export class Connection {
  readonly log = createLog();
  readonly channel: Channel<Question | Answer, Request | Answer>;
  death: Error | undefined;
  private readonly worker: Worker;
  private readonly loading = JSON.stringify(loadingSettings());

  private constructor() {
    const { port1, port2 } = new MessageChannel();
    const bells = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
    const workerData: ServerStart = { port: port2, bells, log: this.log };
    const { execArgv, resourceLimits } = threadOptions();
    this.channel = new Channel(port1, bells, 0);
    this.worker = new Worker(ENTRY, {
      workerData,
      transferList: [port2],
      env: SHARE_ENV,
      execArgv,
      resourceLimits: { ...resourceLimits, stackSizeMb: STACK_MIB },
    });
    const died = (why: string): void => {
      this.death ??= new Error(`the thread that runs the simulated kernels has ended: ${why}`);
    };
    this.worker.on('error', (error) => died(error?.message)).on('exit', (code) => died(`it exited with code ${code}`));
    this.worker.unref();
  }

  static take(): Connection {
    const kept = spare;
    spare = undefined;
    if (kept && !kept.death && kept.loading === JSON.stringify(loadingSettings())) return kept;
    void kept?.worker.terminate();
    return new Connection();
  }

  async release(isBusy: boolean): Promise<void> {
    if (isBusy || spare || this.death) {
      this.worker.ref();
      await this.worker.terminate();
    } else {
      this.channel.send({ collect: 'everything' });
      spare = this;
    }
  }
}
