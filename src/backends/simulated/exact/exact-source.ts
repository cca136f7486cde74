import type { PrefetchAdviser } from '../../../analysis/prefetch/adviser.js';
import type { Machine } from '../../../machine/machine.js';
import { startRecording, stopRecording } from '../capture/recorder.js';
import type { Job, RunningKernel, TaskSource } from '../engine/task-source.js';
import type { KernelRunner } from '../running/kernel-runner.js';
import { StreamEncoder } from '../stream/encoder.js';
import { PageStore } from '../stream/pages.js';
import { RunPlayer } from './run-player.js';

/** Exact fidelity. A kernel is race-free, so it runs whole at dispatch, and its accesses are replayed afterwards. */
export class ExactSource implements TaskSource {
  readonly factor = 1;
  readonly players: readonly RunPlayer[];
  private readonly store = new PageStore();
  private readonly encoder = new StreamEncoder(this.store);

  constructor(
    private readonly machine: Machine,
    private readonly kernels: KernelRunner,
    workers: number,
    private readonly adviser?: PrefetchAdviser,
  ) {
    this.players = Array.from({ length: workers }, () => new RunPlayer(machine.port, this.store));
  }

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

  start({ id, worker, core, cost }: Job): void {
    const stream = stopRecording(this.encoder);
    const cycles = cost.flops / this.machine.config.core.flopsPerCycle;
    this.players[worker].begin(id, stream, cycles, cost.dependent);
    this.adviser?.pace(core, cost.flops, stream.accesses);
  }

  end(core: number, deactivates: boolean): void {
    if (deactivates) this.machine.raccdInvalidate(core);
    this.machine.drain(core);
  }
}
