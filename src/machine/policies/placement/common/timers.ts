import type { MachineConfig } from '../../../config/schema.js';

/** Under `paging.timeScale=auto` every run counts as at least this many cycles old, so that no period starts at 0. */
const YOUNGEST = 1e6;

interface Timer {
  due: number;
  readonly period: () => number;
  readonly action: () => void;
}

/**
 * A policy's periodic work. Periods were chosen for long runs, and `paging.timeScale` shortens them. With `auto` the
 * scale is the run's age over the length of a long run, so a run of any length sees many periods.
 */
export class Timers {
  private readonly timers: Timer[] = [];
  private readonly timeScale: number | 'auto';
  private now = 0;

  constructor(
    config: MachineConfig,
    /** Cycles. */
    private readonly longRun: number,
  ) {
    this.timeScale = config.paging.timeScale;
  }

  /** `period` gives the unscaled cycles, and is asked again after each action. Returns a way to restart the wait. */
  every(period: () => number, action: () => void): () => void {
    const timer = { due: this.scaled(period()), period, action };
    this.timers.push(timer);
    return () => {
      timer.due = this.now + this.scaled(period());
    };
  }

  /** Serves as a placement's `epoch`. */
  run(now: number): number {
    this.now = now;
    for (const timer of this.timers) {
      if (now < timer.due) continue;
      timer.action();
      timer.due = now + this.scaled(timer.period());
    }
    return Math.min(...this.timers.map(({ due }) => due)) - now;
  }

  private scaled(cycles: number): number {
    const { timeScale } = this;
    const scale = timeScale === 'auto' ? Math.min(1, Math.max(this.now, YOUNGEST) / this.longRun) : timeScale;
    return Math.max(1, Math.round(cycles * scale));
  }
}
