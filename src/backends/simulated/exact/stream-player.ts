import { inGrains, type Machine } from '../../../machine/machine.js';
import type { Job, Player } from '../engine/task-source.js';
import { refOf, sizeOf, writes } from '../stream/access-code.js';
import type { AccessStream } from '../stream/encoder.js';
import type { PageStore } from '../stream/pages.js';
import { StreamReader } from '../stream/reader.js';
import { DenseLoop } from './dense-loop.js';

/** Replays the recorded accesses of one core's tasks, spreading each task's arithmetic evenly over them. */
export class StreamPlayer implements Player {
  private readonly reader: StreamReader;
  private readonly dense: DenseLoop;
  private task = 0;
  private isDependent = false;
  private cyclesPerAccess = 0;
  private cyclesAtEnd = 0;
  /** Where it stands in the current record. */
  private iterationsLeft = 0;
  private lane = 0;
  private isDense = false;

  constructor(
    private readonly machine: Machine,
    private readonly core: number,
    store: PageStore,
  ) {
    this.reader = new StreamReader(store);
    this.dense = new DenseLoop(machine, core);
  }

  load({ id, cost }: Job, stream: AccessStream): void {
    const cycles = cost.flops / this.machine.config.core.flopsPerCycle;
    this.reader.open(stream);
    this.task = id;
    this.isDependent = cost.dependent;
    this.cyclesPerAccess = stream.accesses === 0 ? 0 : inGrains(cycles / stream.accesses);
    this.cyclesAtEnd = cycles - this.cyclesPerAccess * stream.accesses;
  }

  play(limit: number): boolean {
    const { machine, core, reader, cyclesPerAccess, isDependent } = this;
    const { clocks, observed } = machine;
    const { pager } = machine.hardware;
    const { codes, addresses, strides } = reader;
    machine.task = this.task;
    let { lane } = this;
    for (;;) {
      if (this.iterationsLeft === 0 && !this.nextRecord()) return true;
      if (this.isDense) {
        this.lane = 0;
        if (!this.dense.run(limit)) return false;
        this.iterationsLeft = 0;
        continue;
      }
      for (const { period } = reader; lane < period; lane++) {
        const code = codes[lane];
        if (clocks[core] > limit || pager?.waitsForFault(core, addresses[lane], writes(code))) {
          this.lane = lane;
          return false;
        }
        if (observed) machine.site = refOf(code);
        if (!machine.access(core, addresses[lane], sizeOf(code), writes(code)) && isDependent) machine.drain(core);
        addresses[lane] += strides[lane];
        clocks[core] += cyclesPerAccess;
      }
      this.iterationsLeft--;
      lane = 0;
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
    this.isDense = !this.isDependent && this.dense.start(reader, this.cyclesPerAccess);
    return true;
  }
}
