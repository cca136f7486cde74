import { setImmediate } from 'node:timers/promises';
import { packThrown, unpackThrown } from '../../../scheduling/engine/failure.js';
import type { Signature } from '../../../scheduling/memory/kernel-table.js';
import { UsageError } from '../../../support/errors.js';
import { elementTypeNamed } from '../../../tasks/elements.js';
import type { AnyKernel } from '../../../tasks/kernel.js';
import type { CountingModule } from '../loading/counting-module.js';
import { Connection } from './connection.js';
import type { Answer, Question, RemoteKernel, Request } from './messages.js';

/** Milliseconds between turns of the event loop, while a module loads. */
const PATIENCE = 10;
/** Milliseconds. Inside `spawn` there is no other way to learn that the thread has died. */
const LONGEST_BLOCK = 120_000;

/** The simulation's end of the thread on which kernels run if they cannot on its own. It starts at the first request. */
export class KernelThread {
  private connection: Connection | undefined;
  private isBusy = false;
  private death: Error | undefined;
  /** Each of the thread's kernels has a stand-in here, for the engine. */
  private readonly standIns: AnyKernel[] = [];
  private readonly handles = new Map<AnyKernel, number>();

  constructor(private readonly subjectOf: (site: number) => string) {}

  get log(): Float64Array {
    return this.connected().log;
  }

  rewrite(file: string, packages: boolean): CountingModule {
    return this.blockForAnswer(() => this.send({ rewrite: file, packages })) as CountingModule;
  }

  /** Only sends the request. */
  evaluate({ file, code, source, key, spans }: CountingModule, filename: string, firstSite: number): void {
    this.send({ evaluate: { file, code, source, key, spans }, filename, firstSite });
  }

  choose(filename: string, { module, name, text, kernel }: Signature): AnyKernel {
    const remote = this.blockForAnswer(() => this.send({ choose: { module, name, text }, filename }));
    return this.standIn(remote as RemoteKernel, kernel as AnyKernel);
  }

  /** Undefined for a kernel of this thread's. */
  handleOf(kernel: AnyKernel): number | undefined {
    return this.handles.get(kernel);
  }

  /** `model` is any real kernel, whose brand the stand-in takes. */
  standIn(remote: RemoteKernel | number, model: AnyKernel): AnyKernel {
    if (typeof remote === 'number') return this.standIns[remote];
    const { handle, module, name, hasCost } = remote;
    const args = Object.entries(remote.args).map(([key, { type, ...arg }]) => [
      key,
      { ...arg, type: Array.isArray(type) ? type.map(elementTypeNamed) : elementTypeNamed(type) },
    ]);
    const cost = (given: Record<string, unknown>): never =>
      this.blockForAnswer(() => this.send({ cost: handle, args: given })) as never;
    this.standIns[handle] ??= {
      ...model,
      module,
      name,
      args: Object.fromEntries(args),
      cost: hasCost ? cost : undefined,
    };
    this.handles.set(this.standIns[handle], handle);
    return this.standIns[handle];
  }

  send(request: Request): void {
    this.connected().channel.send(request);
    this.isBusy = true;
  }

  /** Answers the thread's questions until it answers the request; undefined if it has not by `deadline`. */
  poll(deadline: number, aboutTask?: (question: Question) => unknown): Answer | undefined {
    const { channel } = this.connected();
    for (let message = channel.receive(deadline); message; message = channel.receive(deadline)) {
      if ('answer' in message) {
        this.isBusy = false;
        return message;
      }
      try {
        if ('stream' in message) process[message.stream].write(message.chunk);
        channel.send({ answer: 'subject' in message ? this.subjectOf(message.subject) : aboutTask?.(message) });
      } catch (error) {
        channel.send({ answer: undefined, thrown: packThrown(error) });
      }
      if (performance.now() > deadline) break;
    }
    return undefined;
  }

  blockForAnswer(request: () => void): unknown {
    request();
    const answer = this.poll(performance.now() + LONGEST_BLOCK);
    if (answer) return resultOf(answer);
    this.death = new UsageError(`the thread that loads kernels has not answered in ${LONGEST_BLOCK / 1000} s`);
    throw this.death;
  }

  async awaitAnswer(request: () => void): Promise<unknown> {
    for (request(); ; await setImmediate()) {
      const answer = this.poll(performance.now() + PATIENCE);
      if (answer) return resultOf(answer);
    }
  }

  collectGarbage(): void {
    if (!this.isBusy) this.connection?.channel.send({ collect: 'arrays' });
  }

  /** Ends the thread if it is in the middle of something. */
  async close(): Promise<void> {
    this.death ??= new UsageError('the runtime is closed');
    const { connection } = this;
    this.connection = undefined;
    await connection?.release(this.isBusy);
  }

  private connected(): Connection {
    const death = this.death ?? this.connection?.death;
    if (death) throw death;
    this.connection ??= Connection.take();
    return this.connection;
  }
}

function resultOf({ answer, thrown }: Answer): unknown {
  if (thrown) throw unpackThrown(thrown);
  return answer;
}
