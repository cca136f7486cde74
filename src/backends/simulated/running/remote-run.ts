import { unpackThrown } from '../../../scheduling/engine/failure.js';
import {
  type ElementType,
  elementTypeNamed,
  elementTypeOf,
  makeView,
  type TypedArray,
} from '../../../tasks/elements.js';
import type { AnyKernel, TaskContext } from '../../../tasks/kernel.js';
import type { Region } from '../../../tasks/region.js';
import type { RegionWatcher } from '../capture/port.js';
import { suspendRecording } from '../capture/recorder.js';
import { readLog } from './access-log.js';
import type { KernelThread } from './kernel-thread.js';
import type { Question, RemoteRegion, RemoteTask } from './messages.js';

/** One task whose kernel runs on the kernel's thread. Its accesses and its children come back to this one. */
export class RemoteRun {
  private readonly blocks: Region[] = [];
  private resumeRecording: (() => void) | undefined;

  constructor(
    private readonly thread: KernelThread,
    private readonly kernel: AnyKernel,
    private readonly task: RemoteTask,
    private readonly context: TaskContext,
    private readonly watchers: readonly RegionWatcher[],
  ) {
    thread.send({ run: thread.handleOf(kernel) as number, task });
  }

  /** How the kernel ended; undefined if it is still running at `deadline`. */
  outcome(deadline: number): { result: unknown } | { error: unknown } | undefined {
    const { thread } = this;
    this.resumeRecording?.();
    const end = thread.poll(deadline, (question) => this.answer(question));
    this.resumeRecording = end ? undefined : suspendRecording();
    if (!end) return undefined;
    readLog(thread.log, end.logged ?? 0, this.watchers);
    return end.thrown ? { error: unpackThrown(end.thrown) } : { result: end.answer };
  }

  private answer(question: Question): RemoteRegion | TypedArray | boolean | undefined {
    if ('isCancelled' in question) return this.context.cancelled;
    if ('scratch' in question) {
      const view = this.context.scratch(
        (elementTypeNamed(question.scratch) ?? question.scratch) as ElementType,
        question.length,
      );
      this.task.views.push(view);
      return view;
    }
    if ('logged' in question) readLog(this.thread.log, question.logged, this.watchers);
    else if ('estimated' in question) {
      this.watchers[question.estimated].estimated(question.site, question.address, question.bytes);
    } else if ('spawn' in question) this.spawn(question);
    else if ('block' in question) {
      const block = this.context.block(this.ours(question.block, question.buffers) as never, question.shape as never);
      return { blockNumber: this.blocks.push(block) - 1, length: block.length };
    }
    return undefined;
  }

  private spawn({ spawn, args, options, buffers }: Extract<Question, { spawn: unknown }>): void {
    const kernel = spawn === undefined ? undefined : this.thread.standIn(spawn, this.kernel);
    const given = args as Record<string, unknown> | undefined;
    for (const [name, { mode }] of Object.entries(kernel?.args ?? {})) {
      if (mode !== 'value' && given?.[name]) given[name] = this.ours(given[name], buffers);
    }
    this.context.spawn(kernel as never, given as never, options as never);
  }

  /** A child's regions are recognised by their buffer, so they must be on this thread's own. */
  private ours(given: unknown, buffers: readonly ArrayBufferLike[]): unknown {
    if (Array.isArray(given)) return given.map((item) => this.ours(item, buffers));
    const Type = elementTypeOf(given);
    if (!Type) return this.blocks[(given as RemoteRegion | undefined)?.blockNumber ?? -1] ?? given;
    const { buffer, byteOffset, length } = given as TypedArray;
    const own = this.task.views[buffers.indexOf(buffer)];
    return own ? makeView(Type, own.buffer, byteOffset, length) : given;
  }
}
