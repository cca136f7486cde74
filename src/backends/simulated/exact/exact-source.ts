import type { PrefetchAdviser } from '../../../analysis/prefetch/adviser.js';
import type { Machine } from '../../../machine/machine.js';
import type { Pace } from '../../../machine/port/run.js';
import { startRecording, stopRecording } from '../capture/recorder.js';
import type { Job, Player, RunningKernel, TaskSource } from '../engine/task-source.js';
import type { KernelRunner } from '../running/kernel-runner.js';
import { StreamEncoder } from '../stream/encoder.js';
import { PageStore } from '../stream/pages.js';
import { StreamReader } from '../stream/reader.js';

class RunPlayer implements Player {
  private made = 0;
  private isDone = false;

  constructor(
    private readonly machine: Machine,
    private readonly task: number,
    private readonly pace: Pace,
  ) {}

  get busy(): number {
    const { cycles, accesses } = this.pace;
    const share = this.isDone ? 1 : Math.min(1, this.made / Math.max(1, accesses));
    return this.made * this.machine.port.hitCycles + share * cycles;
  }

  play(core: number, limit: number): boolean {
    const { port } = this.machine;
    const before = port.accessesOf(core);
    this.machine.task = this.task;
    this.isDone = port.play(core, limit);
    this.made += port.accessesOf(core) - before;
    return this.isDone;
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
    const pace = { cycles, accesses: stream.accesses, isDependent: cost.dependent };
    machine.port.load(core, this.readers[worker], pace);
    this.adviser?.pace(core, cost.flops, stream.accesses);
    return new RunPlayer(machine, id, pace);
  }

  end(core: number, deactivates: boolean): void {
    if (deactivates) this.machine.raccdInvalidate(core);
    this.machine.drain(core);
  }
}
