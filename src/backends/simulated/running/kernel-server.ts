import { workerData } from 'node:worker_threads';
import { packThrown, unpackThrown } from '../../../scheduling/engine/failure.js';
import { cloneOfResult, refusePromise } from '../../../scheduling/engine/results.js';
import { signatureText } from '../../../scheduling/memory/kernel-table.js';
import { ModuleCopy } from '../../../source/copy.js';
import { type CopiedKernels, copyKernels } from '../../../source/kernels.js';
import { UsageError } from '../../../support/errors.js';
import { guardThisThread } from '../../../support/worker-guard.js';
import { type AnyKernel, isKernel, type TaskContext } from '../../../tasks/kernel.js';
import { collectGarbage } from '../../threads/garbage.js';
import { callKernel, refuseExit } from '../capture/kernel-call.js';
import type { RegionWatcher } from '../capture/port.js';
import { startRecording, stopRecording } from '../capture/recorder.js';
import { countView } from '../capture/view.js';
import { countingModule } from '../loading/counting-module.js';
import { injectedValues } from '../loading/injection.js';
import { LoggingListener, LogWriter } from './access-log.js';
import { Channel } from './channel.js';
import type { Answer, Question, RemoteKernel, RemoteTask, Request, ServerStart } from './messages.js';

/** The kernel's thread. It never works at the same time as the simulation, so it changes no result. */
class KernelServer {
  private readonly channel: Channel<Request | Answer, Question | Answer>;
  private readonly writer: LogWriter;
  private readonly copies = new Map<string, CopiedKernels>();
  private readonly kernels: AnyKernel[] = [];
  private readonly handles = new Map<unknown, number>();
  private task: RemoteTask | undefined;
  private readonly context: TaskContext;

  constructor({ port, bells, log }: ServerStart) {
    this.channel = new Channel(port, bells, 1);
    this.writer = new LogWriter(log, (logged) => this.ask({ logged }));
    const buffers = (method: string): ArrayBufferLike[] => {
      if (!this.task) throw new UsageError(`task.${method} works only while the kernel runs`);
      return this.task.views.map(({ buffer }) => buffer);
    };
    const ask = (question: Question): unknown => this.ask(question);
    this.context = {
      worker: 0,
      node: 0,
      get cancelled() {
        return ask({ isCancelled: true }) as boolean;
      },
      scratch: (Type, length) => {
        const view = ask({ scratch: Type?.name ?? String(Type), length }) as never;
        this.task?.views.push(view);
        return view;
      },
      spawn: (kernel, args, options) => {
        const known = { buffers: buffers('spawn'), spawn: this.handles.get(kernel) };
        this.ask({
          ...known,
          spawn: known.spawn ?? (isKernel(kernel) ? this.describe(kernel) : undefined),
          args,
          options,
        });
      },
      block: (block, shape) => this.ask({ buffers: buffers('block'), block, shape }) as never,
    };
    for (const stream of ['stdout', 'stderr'] as const) {
      // Node's own forwarding needs both event loops.
      process[stream]._writev = (chunks, done) => {
        for (const { chunk, encoding } of chunks)
          this.ask({ stream, chunk: new Uint8Array(Buffer.from(chunk, encoding)) });
        done();
      };
    }
  }

  async serve(): Promise<never> {
    for (;;) {
      const request = this.channel.receive(Number.POSITIVE_INFINITY) as Request;
      if ('collect' in request) {
        if (request.collect === 'everything') this.forget();
        collectGarbage();
        continue;
      }
      try {
        this.channel.send(
          'run' in request ? this.run(request.run, request.task) : { answer: await this.load(request) },
        );
      } catch (error) {
        this.channel.send({ answer: undefined, thrown: packThrown(error) });
      }
    }
  }

  private async load(request: Exclude<Request, { run: number } | { collect: string }>): Promise<unknown> {
    if ('cost' in request) return this.kernels[request.cost].cost?.(request.args);
    if ('choose' in request) {
      return this.describe((this.copies.get(request.filename) as CopiedKernels).choose(request.choose, signatureText));
    }
    if ('rewrite' in request) {
      const module = await countingModule(request.rewrite, request.packages);
      return { ...module, rewrittenMap: (module.rewrittenMap as () => string)() };
    }
    const { evaluate: module, filename, firstSite } = request;
    const injected = injectedValues(module, firstSite, (subject) => this.ask({ subject }) as string);
    this.copies.set(
      filename,
      await copyKernels(new ModuleCopy(module.file, module.code, undefined, filename), injected),
    );
    return undefined;
  }

  private run(handle: number, task: RemoteTask): Answer {
    const { writer } = this;
    const watcherOf = (region: number, isWatched: boolean): RegionWatcher => ({
      listener: isWatched ? new LoggingListener(writer, region) : undefined,
      estimated: (site, address, bytes) => {
        // The checker must hear of things in their order.
        this.ask({ logged: writer.finish() });
        this.ask({ estimated: region, site, address, bytes });
      },
    });
    const ports = task.views.map((view, region) =>
      countView(view, task.addresses[region], watcherOf(region, task.isWatched)),
    );
    this.task = task;
    Object.assign(this.context, { worker: task.worker, node: task.node });
    startRecording(writer);
    try {
      const result = callKernel(this.kernels[handle], task.args, this.context, ports, watcherOf(ports.length, false));
      refusePromise(result);
      return { answer: task.wantsResult ? cloneOfResult(result) : undefined, logged: stopRecording(writer) };
    } catch (error) {
      return { answer: undefined, thrown: packThrown(error), logged: stopRecording(writer) };
    } finally {
      this.task = undefined;
    }
  }

  private forget(): void {
    this.copies.clear();
    this.handles.clear();
    this.kernels.length = 0;
  }

  private describe(kernel: AnyKernel): RemoteKernel {
    const handle = this.handles.get(kernel) ?? this.kernels.push(kernel) - 1;
    this.handles.set(kernel, handle);
    const args: RemoteKernel['args'] = {};
    for (const [name, arg] of Object.entries(kernel.args)) {
      if (arg.mode === 'value') args[name] = arg;
      else args[name] = { ...arg, type: typeof arg.type === 'function' ? arg.type.name : [arg.type[0].name] };
    }
    return { handle, module: kernel.module, name: kernel.name, args, hasCost: kernel.cost !== undefined };
  }

  private ask(question: Question): unknown {
    this.channel.send(question);
    const { answer, thrown } = this.channel.receive(Number.POSITIVE_INFINITY) as Answer;
    if (thrown) throw unpackThrown(thrown);
    return answer;
  }
}

guardThisThread();
process.exit = refuseExit;
// What a module started and left behind must not end the thread in silence.
process.on('uncaughtException', (error) => void process.stderr.write(`${error?.stack ?? error}\n`));
void new KernelServer(workerData).serve();
