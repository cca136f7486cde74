import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { checkThreadsFit, threadOptions } from '../../support/thread-options.js';
import type { Assignment, Started, ToHost, ToWorker } from './messages.js';

const ENTRY = new URL(
  import.meta.url.endsWith('.ts') ? './worker-from-source.mjs' : './worker-entry.js',
  import.meta.url,
);

export interface CrewListener {
  receive(message: ToHost): void;
  /** The worker's thread has ended by itself, and everything it sent has been received. */
  died(worker: number, error: unknown): void;
}

/** The worker threads, which piscina starts, replaces and ends, and a message port to each. */
export class Crew {
  private readonly pool: Piscina;
  private readonly ports: MessagePort[] = [];
  /** The threads that have been given a worker's place. They never ask piscina for a second task. */
  private readonly employed = new Set<number>();
  /** Not the ports: one closes with its thread, before the news of the thread's end arrives. */
  private readonly keepAlive = setInterval(() => {}, 2 ** 30).unref();
  private dismissed = false;

  constructor(
    size: number,
    private readonly listener: CrewListener,
  ) {
    checkThreadsFit(size);
    this.pool = new Piscina({
      filename: ENTRY.href,
      minThreads: size,
      maxThreads: size,
      atomics: 'disabled',
      recordTiming: false,
      ...threadOptions(),
      loadBalancer: (_, threads) => {
        const thread = threads.find(({ id }) => !this.employed.has(id));
        if (thread) this.employed.add(thread.id);
        return thread ?? null;
      },
    });
    // Each thread's own events say which worker it was.
    this.pool.on('error', () => {});
  }

  /** Puts a fresh thread in the worker's place. Messages may be sent to it at once. */
  async start(assignment: Omit<Assignment, 'port'>): Promise<Started> {
    const { worker } = assignment;
    const { port1, port2 } = new MessageChannel();
    this.ports[worker]?.close();
    this.ports[worker] = port1;
    port1.on('message', (message) => this.listener.receive(message));
    port1.unref();
    const started: Started = await this.pool.run({ ...assignment, port: port2 }, { transferList: [port2] as never });
    const thread = this.pool.threads.find(({ threadId }) => threadId === started.threadId);
    if (thread) this.watch(thread, worker);
    else setImmediate(() => this.bury(worker, new Error('it ended as soon as it had started')));
    return started;
  }

  send(worker: number, message: ToWorker): void {
    this.ports[worker].postMessage(message);
  }

  sendToAll(message: ToWorker): void {
    for (const port of this.ports) port.postMessage(message);
  }

  /** Receives what has been sent so far, without the event loop. */
  flush(): void {
    for (const port of this.ports) {
      for (let got = receiveMessageOnPort(port); got; got = receiveMessageOnPort(port))
        this.listener.receive(got.message);
    }
  }

  /** Whether the process stays alive for the workers' sake. */
  hold(holding: boolean): void {
    if (holding) this.keepAlive.ref();
    else if (!this.dismissed) this.keepAlive.unref();
  }

  /** Ends every thread, wherever it is. */
  async dismiss(): Promise<void> {
    this.hold(true);
    this.dismissed = true;
    this.flush();
    await this.pool.destroy();
    clearInterval(this.keepAlive);
    this.flush();
    for (const port of this.ports) port.close();
  }

  private watch(thread: Worker, worker: number): void {
    let cause: unknown;
    thread.once('error', (error) => {
      cause = error;
    });
    thread.once('exit', (code) => this.bury(worker, cause ?? new Error(`it exited with code ${code}`)));
  }

  private bury(worker: number, error: unknown): void {
    if (this.dismissed) return;
    this.flush();
    this.listener.died(worker, error);
  }
}
