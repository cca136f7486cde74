import type { PrefetchAdviser } from '../../../analysis/prefetch/adviser.js';
import type { Machine } from '../../../machine/machine.js';
import { startRecording, stopRecording } from '../capture/recorder.js';
import type { Job, Player, RunningKernel, TaskSource } from '../engine/task-source.js';
import type { KernelRunner } from '../running/kernel-runner.js';
import { StreamEncoder } from '../stream/encoder.js';
import { PageStore } from '../stream/pages.js';
import { StreamReader } from '../stream/reader.js';

class RunPlayer implements Player {
  constructor(
    private readonly machine: Machine,
    private readonly core: number,
    private readonly task: number,
  ) {}

  play(limit: number): boolean {
    this.machine.task = this.task;
    return this.machine.port.play(this.core, limit);
  }
}

/** Exact fidelity. A kernel is race-free, so it runs whole at dispatch, and its accesses are replayed afterwards. */
export class ExactSource implements TaskSource {
  readonly factor = 1;
  private readonly store = new PageStore();
  private readonly encoder = new StreamEncoder(this.store);
  private readonly readers: StreamReader[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly kernels: KernelRunner,
    private readonly adviser?: PrefetchAdviser,
  ) {}

  locate(address: number): number {
    return address;
  }

  isSampled(): boolean {
    return true;
  }

  register(core: number, address: number, bytes: number): void {
    this.machine.raccdRegister(core, address, bytes);
  }

  runKernel(job: Job): RunningKernel | undefined {
    startRecording(this.encoder);
    return this.kernels.start(job);
  }

  start({ id, worker, core, cost }: Job): Player {
    const { machine } = this;
    const stream = stopRecording(this.encoder);
    this.readers[worker] ??= new StreamReader(this.store);
    this.readers[worker].open(stream);
    const cycles = cost.flops / machine.config.core.flopsPerCycle;
    machine.port.load(core, this.readers[worker], { cycles, accesses: stream.accesses, isDependent: cost.dependent });
    this.adviser?.pace(core, cost.flops, stream.accesses);
    return new RunPlayer(machine, core, id);
  }

  end(core: number, deactivates: boolean): void {
    if (deactivates) this.machine.raccdInvalidate(core);
    this.machine.drain(core);
  }
}
