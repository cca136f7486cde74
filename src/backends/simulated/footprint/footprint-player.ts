import type { Machine } from '../../../machine/machine.js';
import type { Player } from '../engine/task-source.js';
import { accessCode, refOf, UNKNOWN_SITE } from '../stream/access-code.js';
import type { SamplingAudit } from './sampling-audit.js';
import type { Sweep } from './sweep.js';

const READ_REF = refOf(accessCode(UNKNOWN_SITE, false, 1));
const WRITE_REF = refOf(accessCode(UNKNOWN_SITE, true, 1));

/** What a task does besides visiting lines, in the time and counts of the shrunk machine. */
export interface Remainder {
  /** The accesses to a line after the first, which hit. */
  readonly reads: number;
  readonly writes: number;
  readonly cycles: number;
}

/** Walks a task's arguments side by side, each at its own pace, so that all end together, as in a streaming kernel. */
export class FootprintPlayer implements Player {
  busy = 0;
  private readonly visits: number;
  private readonly lineSize: number;
  private readonly cyclesPerVisit: number;
  /** The part of a miss's time for which each of a run's untrained lines holds up the core. */
  private readonly untrainedShare: number;
  private untrainedCycles = 0;
  private done = 0;
  /** The sweep whose line has yet to be read or written. */
  private visiting: Sweep | undefined;
  private hasToRead = false;

  constructor(
    private readonly machine: Machine,
    private readonly job: { readonly id: number; readonly isDependent: boolean; readonly factor: number },
    private readonly sweeps: readonly Sweep[],
    private readonly remainder: Remainder,
    private readonly audit: SamplingAudit | undefined,
  ) {
    this.visits = sweeps.reduce((sum, { visits }) => sum + visits, 0);
    const { lineSize, prefetch, core } = machine.config;
    const prefetches = prefetch.kind === 'stream' || (prefetch.kind === 'perfect' && core.outstanding > 1);
    this.lineSize = lineSize;
    this.untrainedShare = prefetches && !job.isDependent ? 1 / job.factor : 0;
    this.cyclesPerVisit = (remainder.cycles + this.hitCycles()) / Math.max(1, this.visits);
  }

  play(core: number, limit: number): boolean {
    const { machine } = this;
    const { clocks } = machine;
    machine.task = this.job.id;
    while (this.done < this.visits) {
      if (clocks[core] > limit) return false;
      let sweep = this.visiting;
      if (sweep === undefined) {
        sweep = this.mostBehind();
        sweep.advance();
        this.visiting = sweep;
        this.hasToRead = sweep.reads;
      }
      if (this.hasToRead && !this.access(core, sweep, false)) return false;
      this.hasToRead = false;
      // The read may have blocked, and the store comes only then.
      if (sweep.writes && (clocks[core] > limit || !this.access(core, sweep, true))) return false;
      this.visiting = undefined;
      this.work(core);
      this.done++;
    }
    // The hits' time has been spread over the visits.
    if (this.visits === 0) this.work(core);
    machine.port.countHits(core, this.remainder.reads, this.remainder.writes);
    machine.port.settle(core, this.job.factor);
    clocks[core] += this.untrainedCycles;
    return true;
  }

  private work(core: number): void {
    this.machine.clocks[core] += this.cyclesPerVisit;
    this.busy += this.cyclesPerVisit;
  }

  private hitCycles(): number {
    return (this.remainder.reads + this.remainder.writes) * this.machine.port.hitCycles;
  }

  private mostBehind(): Sweep {
    const { sweeps } = this;
    let chosen = sweeps[0];
    for (let i = 1; i < sweeps.length; i++) {
      const other = sweeps[i];
      if ((other.done + 0.5) * chosen.visits < (chosen.done + 0.5) * other.visits) chosen = other;
    }
    return chosen;
  }

  /** False if the core has to wait for a page fault first. */
  private access(core: number, { line, isSequential, untrained }: Sweep, write: boolean): boolean {
    const { machine } = this;
    const { isDependent } = this.job;
    if (machine.port.waitsForFault(core, line * this.lineSize, write)) return false;
    this.busy += machine.port.hitCycles;
    machine.site = write ? WRITE_REF : READ_REF;
    if (machine.port.visit(core, line, write, write || (isSequential && !isDependent))) return true;
    if (isDependent) machine.drain(core);
    if (untrained > 0 && !write) this.untrainedCycles += untrained * this.untrainedShare * machine.port.lastLatency();
    this.audit?.missed(line);
    return true;
  }
}
