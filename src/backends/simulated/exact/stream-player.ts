import type { Machine } from '../../../machine/machine.js';
import type { Job, Player } from '../engine/task-source.js';
import { refOf, sizeOf, writes } from '../stream/access-code.js';
import type { AccessStream } from '../stream/encoder.js';
import type { PageStore } from '../stream/pages.js';
import { StreamReader } from '../stream/reader.js';

/** Arithmetic is charged in whole steps of this many cycles, so that adding it up in any order gives the same time. */
const GRAIN = 2 ** -10;

/** Replays the recorded accesses of one core's tasks, spreading each task's arithmetic evenly over them. */
export class StreamPlayer implements Player {
  private readonly reader: StreamReader;
  private readonly lineSize: number;
  private readonly hitCycles: number;
  private task = 0;
  private isDependent = false;
  private cyclesPerAccess = 0;
  private cyclesAtEnd = 0;
  /** Where it stands in the current record. */
  private iterationsLeft = 0;
  private lane = 0;
  /** Whether consecutive iterations of the current record can fall in the same lines. */
  private dwells = false;
  private writesPerIteration = 0;

  constructor(
    private readonly machine: Machine,
    private readonly core: number,
    store: PageStore,
  ) {
    this.reader = new StreamReader(store);
    this.lineSize = machine.config.lineSize;
    this.hitCycles = machine.hitCycles;
  }

  load({ id, cost }: Job, stream: AccessStream): void {
    const cycles = cost.flops / this.machine.config.core.flopsPerCycle;
    this.reader.open(stream);
    this.task = id;
    this.isDependent = cost.dependent;
    this.cyclesPerAccess = stream.accesses === 0 ? 0 : Math.floor(cycles / stream.accesses / GRAIN) * GRAIN;
    this.cyclesAtEnd = cycles - this.cyclesPerAccess * stream.accesses;
  }

  play(limit: number): boolean {
    const { machine, core, reader, cyclesPerAccess, isDependent } = this;
    const { clocks, observed } = machine;
    const { pager } = machine.hardware;
    const { codes, addresses, strides } = reader;
    machine.task = this.task;
    let { lane } = this;
    // Other cores have run since the iteration's earlier accesses, so those prove nothing.
    let allHit = lane === 0;
    for (;;) {
      if (this.iterationsLeft === 0 && !this.nextRecord()) return true;
      for (const { period } = reader; lane < period; lane++) {
        const code = codes[lane];
        if (clocks[core] > limit || pager?.waitsForFault(core, addresses[lane], writes(code))) {
          this.lane = lane;
          return false;
        }
        if (observed) machine.site = refOf(code);
        if (!machine.access(core, addresses[lane], sizeOf(code), writes(code))) {
          allHit = false;
          if (isDependent) machine.drain(core);
        }
        addresses[lane] += strides[lane];
        clocks[core] += cyclesPerAccess;
      }
      if (--this.iterationsLeft > 0 && allHit && this.dwells) this.skipHits(limit);
      lane = 0;
      allHit = true;
    }
  }

  private nextRecord(): boolean {
    const { reader } = this;
    if (!reader.next()) {
      this.machine.clocks[this.core] += this.cyclesAtEnd;
      this.lane = 0;
      return false;
    }
    this.iterationsLeft = reader.iterations;
    this.dwells = reader.iterations > 1 && !this.machine.observed;
    this.writesPerIteration = 0;
    for (let lane = 0; lane < reader.period && this.dwells; lane++) {
      if (Math.abs(reader.strides[lane]) >= this.lineSize / 2) this.dwells = false;
      if (writes(reader.codes[lane])) this.writesPerIteration++;
    }
    return true;
  }

  /**
   * The last iteration hit throughout, and no other core has run since it began. Iterations that touch the same lines
   * in the same order therefore hit too, and leave every state and replacement order as it is: they need only be counted.
   */
  private skipHits(limit: number): void {
    const { machine, core, lineSize } = this;
    const { codes, addresses, strides, period } = this.reader;
    const iterationCycles = period * (this.hitCycles + this.cyclesPerAccess);
    const cyclesLeft = limit - machine.clocks[core];
    let count = this.iterationsLeft;
    for (let lane = 0; lane < period; lane++) {
      const stride = strides[lane];
      const offset = (addresses[lane] - stride) & (lineSize - 1);
      const above = lineSize - sizeOf(codes[lane]) - offset;
      if (above < 0) return;
      if (count * stride > above) count = (above / stride) | 0;
      else if (count * stride < -offset) count = (-offset / stride) | 0;
    }
    if (count === 0 || cyclesLeft < iterationCycles) return;
    if (count * iterationCycles > cyclesLeft) count = (cyclesLeft / iterationCycles) | 0;
    for (let lane = 0; lane < period; lane++) addresses[lane] += count * strides[lane];
    this.iterationsLeft -= count;
    machine.repeatHits(core, count * (period - this.writesPerIteration), count * this.writesPerIteration);
    machine.clocks[core] += count * period * this.cyclesPerAccess;
  }
}
