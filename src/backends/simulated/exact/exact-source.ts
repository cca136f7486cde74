import type { Machine } from '../../../machine/machine.js';
import { startRecording, stopRecording } from '../capture/recorder.js';
import type { Job, Player, RunningKernel, TaskSource } from '../engine/task-source.js';
import type { KernelRunner } from '../running/kernel-runner.js';
import { StreamEncoder } from '../stream/encoder.js';
import { PageStore } from '../stream/pages.js';
import { StreamPlayer } from './stream-player.js';

/** Exact fidelity. A kernel is race-free, so it runs whole at dispatch, and its accesses are replayed afterwards. */
export class ExactSource implements TaskSource {
  readonly factor = 1;
  private readonly store = new PageStore();
  private readonly encoder = new StreamEncoder(this.store);
  private readonly players: StreamPlayer[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly kernels: KernelRunner,
  ) {}

  register(core: number, address: number, bytes: number): void {
    this.machine.raccdRegister(core, address, bytes);
  }

  runKernel(job: Job): RunningKernel | undefined {
    startRecording(this.encoder);
    return this.kernels.start(job);
  }

  start(job: Job): Player {
    const { worker, core } = job;
    this.players[worker] ??= new StreamPlayer(this.machine, core, this.store);
    this.players[worker].load(job, stopRecording(this.encoder));
    return this.players[worker];
  }

  end(core: number, deactivates: boolean): void {
    if (deactivates) this.machine.raccdInvalidate(core);
    this.machine.drain(core);
  }
}
