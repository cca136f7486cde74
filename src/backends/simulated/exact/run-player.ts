import type { Scope } from '../../../compiler/subset/scope.js';
import { Cursor } from '../../../machine/port/cursor.js';
import type { MachinePort } from '../../../machine/port/port.js';
import type { Player } from '../engine/task-source.js';
import type { AccessStream } from '../stream/encoder.js';
import type { PageStore } from '../stream/pages.js';
import { StreamReader } from '../stream/reader.js';

/** Replays the recorded accesses of one worker's tasks. */
export class RunPlayer implements Player {
  static readonly scope: Scope = (code) => eval(code);

  private readonly reader: StreamReader;
  private readonly cursor: Cursor;
  private task = 0;
  /** The task's accesses, and the cycles of its arithmetic. */
  private accesses = Number.NaN;
  private cycles = Number.NaN;
  private made = Number.NaN;
  private isDone = false;

  constructor(
    private readonly port: MachinePort,
    store: PageStore,
  ) {
    this.reader = new StreamReader(store);
    this.cursor = new Cursor(this.reader);
  }

  begin(task: number, stream: AccessStream, cycles: number, isDependent: boolean): void {
    this.reader.open(stream);
    this.cursor.begin({ cycles, accesses: stream.accesses, isDependent });
    this.task = task;
    this.accesses = stream.accesses;
    this.cycles = cycles;
    this.made = 0;
    this.isDone = false;
  }

  get busy(): number {
    const share = this.isDone ? 1 : Math.min(1, this.made / Math.max(1, this.accesses));
    return this.made * this.port.hitCycles + share * this.cycles;
  }

  play(core: number, limit: number): boolean {
    const { port } = this;
    const before = port.accessesOf(core);
    port.labelTask(this.task);
    this.isDone = port.play(core, this.cursor, limit);
    this.made += port.accessesOf(core) - before;
    return this.isDone;
  }
}
