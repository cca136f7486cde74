import type { TaskRegion } from '../../../scheduling/arguments/reader.js';
import { RunningTask } from '../../../scheduling/engine/children.js';
import type { Executor } from '../../../scheduling/engine/executor.js';
import type { Signature } from '../../../scheduling/memory/kernel-table.js';
import { SUBMITTED } from '../../../scheduling/memory/task-table.js';
import type { AnyKernel } from '../../../tasks/kernel.js';
import type { AccessListener } from '../../../traces/events/program.js';
import { callKernel } from '../capture/kernel-call.js';
import { addLane, endLoop } from '../capture/loop-lanes.js';
import type { RegionWatcher } from '../capture/port.js';
import { countView } from '../capture/view.js';
import type { Job, RunningKernel } from '../engine/task-source.js';
import type { Watchers } from '../engine/watchers.js';
import { accessCode, UNKNOWN_SITE } from '../stream/access-code.js';
import type { KernelLibrary } from './kernel-library.js';
import { RemoteRun } from './remote-run.js';

/** Runs a task's kernel, and sends its accesses to the recorder. */
export class KernelRunner {
  /** The `task` of a kernel on the other thread. */
  private readonly context: RunningTask;

  constructor(
    private readonly executor: Executor,
    private readonly library: KernelLibrary,
    private readonly watchers: Watchers,
  ) {
    this.context = new RunningTask(executor.engine);
  }

  /** Undefined if the kernel has ended already. */
  start(job: Job): RunningKernel | undefined {
    const signature = this.executor.signature(job.task);
    const kernel = this.library.get(signature);
    for (const { copy } of job.regions) if (copy) recordSweep([copy, true]);
    if (this.library.thread.handleOf(kernel) !== undefined) return this.runThere(job, signature, kernel);
    this.runHere(job, signature, kernel);
    recordFolding(job);
    return undefined;
  }

  private runHere(job: Job, signature: Signature, kernel: AnyKernel): void {
    const run: AnyKernel['run'] = (args, context) => {
      const ports = viewsIn(args, signature).map((view, index) =>
        countView(view, addressOf(job.regions[index]), this.watcherOf(job, kernel, index)),
      );
      try {
        return callKernel(kernel, args, context, ports, this.scratchWatcher(kernel));
      } catch (error) {
        this.library.mendStack(error);
        throw error;
      }
    };
    this.executor.run(job.task, job.worker, { ...kernel, run });
  }

  /** `Executor.run` in two halves, between which the event loop may turn. */
  private runThere(job: Job, signature: Signature, kernel: AnyKernel): RunningKernel {
    const { context, library, executor } = this;
    const { engine } = executor;
    const { task, worker, regions } = job;
    context.enter(task, worker);
    engine.reader.clearCopies(task, signature);
    const args = engine.reader.views(task, signature);
    const watchers = regions.map((_, index) => this.watcherOf(job, kernel, index));
    const isWatched = watchers[0]?.listener !== undefined;
    const views = viewsIn(args, signature);
    const wantsResult = (engine.table.flags(task) & SUBMITTED) !== 0;
    const remote = {
      wantsResult,
      args,
      views,
      addresses: regions.map(addressOf),
      isWatched,
      worker,
      node: context.node,
    };
    const run = new RemoteRun(library.thread, kernel, remote, context, [...watchers, this.scratchWatcher(kernel)]);
    return {
      hasEnded(deadline) {
        const outcome = run.outcome(deadline);
        if (!outcome) return false;
        try {
          if ('error' in outcome) throw outcome.error;
          executor.deliver(task, outcome.result);
        } catch (error) {
          library.mendStack(error);
          engine.fail(task, error);
        }
        context.leave();
        recordFolding(job);
        return true;
      },
    };
  }

  private watcherOf({ regions, watched }: Job, { name }: AnyKernel, index: number): RegionWatcher {
    const region = regions[index];
    const listener = watched && this.watchers.listenTo(watched.regions[index]);
    return {
      listener,
      estimated: (site, address, bytes) => {
        this.watchers.note(this.estimateNote(name, region.name, site));
        if (listener && region.mode === 'out') assumeWritten(region, listener, site, address, address + bytes);
      },
    };
  }

  /** Scratch storage has no declaration to be checked against. */
  private scratchWatcher({ name }: AnyKernel): RegionWatcher {
    return { estimated: (site) => this.watchers.note(this.estimateNote(name, 'scratch', site)) };
  }

  private estimateNote(kernel: string, argument: string, site: number): string {
    const callee = this.library.sites.subject(site);
    const where = callee ? `${callee.text} (${callee.file}:${callee.line})` : 'code';
    return (
      `Kernel "${kernel}" gave "${argument}" to ${where}, whose accesses cannot be counted. They are estimated, once ` +
      'a task, as a load of each element, and a store of each if any changed.'
    );
  }
}

function addressOf(region: TaskRegion): number {
  return (region.copy ?? region).address;
}

/** In the order of the task's regions. */
function viewsIn(args: Record<string, unknown>, { parameters }: Signature): ArrayBufferView[] {
  const views: ArrayBufferView[] = [];
  for (const { name, isValue, isList } of parameters) {
    if (isList) for (const view of args[name] as ArrayBufferView[]) views.push(view);
    else if (!isValue) views.push(args[name] as ArrayBufferView);
  }
  return views;
}

/** A store that changes nothing cannot be seen, and the checker must not report a later load as premature. */
function assumeWritten(
  { address, rows, cols, stride, elementSize }: TaskRegion,
  listener: AccessListener,
  site: number,
  from: number,
  to: number,
): void {
  for (let row = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++) {
      const at = address + (row * stride + col) * elementSize;
      if (at >= from && at < to) listener.access(at, elementSize, 2 * site + 1, true, false);
    }
  }
}

function recordFolding({ regions }: Job): void {
  for (const region of regions) if (region.copy) recordSweep([region.copy, false], [region, false], [region, true]);
}

/** Records a pass over regions of one shape, element by element: the clearing or folding of a reduction's copy. */
function recordSweep(...lanes: [region: TaskRegion, isWrite: boolean][]): void {
  const [[{ rows, cols, stride, elementSize }]] = lanes;
  for (let row = 0; row < rows; row++) {
    for (const [{ address }, isWrite] of lanes) {
      const start = address + row * stride * elementSize;
      addLane(accessCode(UNKNOWN_SITE, isWrite, elementSize), start, elementSize, start, start + cols * elementSize);
    }
    endLoop(cols);
  }
}
