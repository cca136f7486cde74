import type { Machine } from '../../../machine/machine.js';
import { type TaskRegion, viewOf } from '../../../scheduling/arguments/reader.js';
import type { Executor } from '../../../scheduling/engine/executor.js';
import { UsageError } from '../../../support/errors.js';
import type { AnyKernel } from '../../../tasks/kernel.js';
import { countingAtomics } from '../capture/atomics.js';
import { addLane, endLoop } from '../capture/loop-lanes.js';
import { type RegionWatcher, unwrap } from '../capture/port.js';
import { startRecording, stopRecording } from '../capture/recorder.js';
import { countingView } from '../capture/view.js';
import type { Job, Player, TaskSource } from '../engine/task-source.js';
import type { KernelLibrary } from '../loading/kernel-library.js';
import { accessCode, UNKNOWN_SITE } from '../stream/access-code.js';
import { StreamEncoder } from '../stream/encoder.js';
import { PageStore } from '../stream/pages.js';
import type { Watchers } from '../watchers.js';
import { StreamPlayer } from './stream-player.js';

/** Exact fidelity. A kernel is race-free, so it runs whole at dispatch, and its accesses are replayed afterwards. */
export class ExactSource implements TaskSource {
  readonly factor = 1;
  private readonly store = new PageStore();
  private readonly encoder = new StreamEncoder(this.store);
  private readonly players: StreamPlayer[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly executor: Executor,
    private readonly library: KernelLibrary,
    private readonly watchers: Watchers,
  ) {}

  register(core: number, address: number, bytes: number): void {
    this.machine.raccdRegister(core, address, bytes);
  }

  start(job: Job): Player {
    const { task, worker, core, regions } = job;
    const kernel = this.library.get(this.executor.signature(task));
    // The executor presents the regions in the order of the job's.
    let index = 0;
    const wrap = (region: TaskRegion): unknown => {
      const shown = region.copy ?? region;
      return countingView(viewOf(shown), shown.address, this.watcherOf(job, kernel, index++));
    };
    startRecording(this.encoder);
    for (const { copy } of regions) if (copy) recordSweep([copy, true]);
    this.executor.run(
      task,
      worker,
      { ...kernel, run: (args, context) => this.call(kernel, args, context) },
      { wrap, unwrap },
    );
    for (const region of regions) if (region.copy) recordSweep([region.copy, false], [region, false], [region, true]);
    this.players[worker] ??= new StreamPlayer(this.machine, core, this.store);
    this.players[worker].load(job, stopRecording(this.encoder));
    return this.players[worker];
  }

  end(core: number, deactivates: boolean): void {
    if (deactivates) this.machine.raccdInvalidate(core);
    this.machine.drain(core);
  }

  /** Runs a kernel on the host's own thread, which it must not end. */
  private call(kernel: AnyKernel, ...args: Parameters<AnyKernel['run']>): unknown {
    const { exit } = process;
    const atomics = globalThis.Atomics;
    process.exit = refuseExit;
    // For code that was not rewritten.
    globalThis.Atomics = countingAtomics;
    try {
      return kernel.run(...args);
    } catch (error) {
      this.library.mendStack(error);
      throw error;
    } finally {
      process.exit = exit;
      globalThis.Atomics = atomics;
    }
  }

  private watcherOf({ regions, watched }: Job, { name }: AnyKernel, index: number): RegionWatcher {
    return {
      access: watched && this.watchers.accessHook(watched.regions[index]),
      escape: () =>
        this.watchers.note(
          `Kernel "${name}" took the buffer of "${regions[index].name}"; accesses through that are not counted.`,
        ),
    };
  }
}

function refuseExit(code?: number | string | null): never {
  throw new UsageError(`it called process.exit(${code ?? ''}); throw an error instead`);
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
