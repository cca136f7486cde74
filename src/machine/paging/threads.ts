/**
 * Which thread runs on which core. Thread i starts on core i. Only the threads of a replayed trace ever move: a task
 * runtime has no threads that keep to their data, so there a sharing matrix would describe the scheduler.
 */
export class Threads {
  readonly coreOf: Int32Array;
  readonly threadOn: Int32Array;
  private seats: Int32Array = new Int32Array(0);

  /** `switchContext` empties what a core holds for its thread, apart from coherent lines. */
  constructor(
    private readonly clocks: Float64Array,
    private readonly switchContext: (core: number) => void,
  ) {
    this.coreOf = Int32Array.from(clocks.keys());
    this.threadOn = this.coreOf.slice();
  }

  /** Keeps a driver's own table of cores up to date as threads move. Returns that table. */
  follow(seats: Int32Array): Int32Array {
    this.seats = seats;
    return seats;
  }

  /** `mapping` has the core of each thread. A thread leaves its cached lines behind, and starts with an empty TLB. */
  move(mapping: readonly number[]): void {
    const { clocks, coreOf, threadOn } = this;
    const before = clocks.slice();
    for (const [index, core] of this.seats.entries()) this.seats[index] = mapping[threadOn[core]] ?? core;
    for (const [thread, core] of mapping.entries()) {
      if (core === coreOf[thread]) continue;
      clocks[core] = Math.max(before[core], before[coreOf[thread]]);
      this.switchContext(core);
      coreOf[thread] = core;
      threadOn[core] = thread;
    }
  }
}
