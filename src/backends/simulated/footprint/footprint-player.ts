import type { Scope } from '../../../compiler/subset/scope.js';
import type { Machine } from '../../../machine/machine.js';
import type { Player } from '../engine/task-source.js';
import { accessCode, refOf, UNKNOWN_SITE } from '../stream/access-code.js';
import type { SamplingError } from './sampling-error.js';
import type { Sweep } from './sweep.js';
import { Sweeps } from './sweeps.js';

const READ_REF = refOf(accessCode(UNKNOWN_SITE, false, 1));
const WRITE_REF = refOf(accessCode(UNKNOWN_SITE, true, 1));

/** What a task does besides visiting lines, in the time and counts of the shrunk machine. */
export interface Remainder {
  /** The accesses to a line after the first, which hit. */
  readonly reads: number;
  readonly writes: number;
  readonly cycles: number;
}

/** Visits the sampled lines of one worker's tasks. */
export class FootprintPlayer implements Player {
  static readonly scope: Scope = (code) => eval(code);

  busy = Number.NaN;
  private readonly port: Machine['port'];
  private readonly clocks: Float64Array;
  private readonly lineSize: number;
  /** The part of a miss's time for which each of a run's untrained lines holds up the core. */
  private readonly untrainedShare: number;
  private readonly sweeps = new Sweeps();
  // The task.
  private task = 0;
  private isDependent = false;
  private hitReads = Number.NaN;
  private hitWrites = Number.NaN;
  private cyclesPerVisit = Number.NaN;
  private untrainedCycles = Number.NaN;
  private visits = 0;
  private done = 0;
  /** Whether the line of `sweeps` has yet to be read or written. */
  private isVisiting = false;
  private hasToRead = false;

  constructor(
    { port, clocks, config }: Machine,
    private readonly factor: number,
    private readonly misses: SamplingError | undefined,
  ) {
    const { lineSize, prefetch, core } = config;
    const prefetches = prefetch.kind === 'stream' || (prefetch.kind === 'perfect' && core.outstanding > 1);
    this.port = port;
    this.clocks = clocks;
    this.lineSize = lineSize;
    this.untrainedShare = prefetches ? 1 / factor : 0;
  }

  begin(task: number, isDependent: boolean, sweeps: readonly Sweep[], { reads, writes, cycles }: Remainder): void {
    this.sweeps.load(sweeps);
    this.task = task;
    this.isDependent = isDependent;
    this.hitReads = reads;
    this.hitWrites = writes;
    this.visits = sweeps.reduce((sum, { visits }) => sum + visits, 0);
    this.cyclesPerVisit = (cycles + (reads + writes) * this.port.hitCycles) / Math.max(1, this.visits);
    this.busy = 0;
    this.untrainedCycles = 0;
    this.done = 0;
  }

  play(core: number, limit: number): boolean {
    const { port, clocks, sweeps } = this;
    port.labelTask(this.task);
    while (this.done < this.visits) {
      if (clocks[core] > limit) return false;
      if (!this.isVisiting) {
        sweeps.advance();
        this.isVisiting = true;
        this.hasToRead = sweeps.reads;
      }
      // The read may block, and the store comes only then.
      if (!this.access(core, !this.hasToRead)) return false;
      this.isVisiting = this.hasToRead && sweeps.writes;
      this.hasToRead = false;
      if (this.isVisiting) continue;
      this.work(core);
      this.done++;
    }
    // The hits' time has been spread over the visits.
    if (this.visits === 0) this.work(core);
    port.countHits(core, this.hitReads, this.hitWrites);
    port.settle(core, this.factor);
    clocks[core] += this.untrainedCycles;
    return true;
  }

  private work(core: number): void {
    this.clocks[core] += this.cyclesPerVisit;
    this.busy += this.cyclesPerVisit;
  }

  /** False if the core has to wait for a page fault first. */
  private access(core: number, write: boolean): boolean {
    const { port, isDependent } = this;
    const { line, isSequential, untrained } = this.sweeps;
    if (port.waitsForFault(core, line * this.lineSize, write)) return false;
    this.busy += port.hitCycles;
    port.labelSite(write ? WRITE_REF : READ_REF);
    if (port.visit(core, line, write, write || (isSequential && !isDependent))) return true;
    if (isDependent) port.drain(core);
    else if (untrained > 0 && !write) this.untrainedCycles += untrained * this.untrainedShare * port.lastLatency();
    this.misses?.missed(line);
    return true;
  }
}
