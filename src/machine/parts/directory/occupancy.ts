import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';

const MOST_SAMPLES = 128;

export interface OccupancySample {
  cycle: number;
  entries: number;
}

/** Follows the entries in use over time: their exact mean, and a bounded series for charts. */
export class Occupancy {
  static readonly scope: Scope = (code) => eval(code);

  peak = 0;
  private samples: OccupancySample[] = [];
  private interval = 64;
  /** The time of the last change and the integral up to it, then the time of the next sample. */
  private readonly times = newTable(Float64Array, 3);
  private entries = 0;

  /** From `now` on, `entries` are in use. */
  update(now: number, entries: number): void {
    if (entries !== this.entries) this.change(now, entries);
  }

  private change(now: number, entries: number): void {
    const { times } = this;
    if (now > times[0]) {
      if (now >= times[2]) this.sampleUpTo(now);
      times[1] += this.entries * (now - times[0]);
      times[0] = now;
    }
    this.entries = entries;
    if (entries > this.peak) this.peak = entries;
  }

  mean(end: number): number {
    return end > 0 ? (this.times[1] + this.entries * Math.max(0, end - this.times[0])) / end : 0;
  }

  series(end: number): OccupancySample[] {
    return [...this.samples.map((sample) => ({ ...sample })), { cycle: end, entries: this.entries }];
  }

  private sampleUpTo(now: number): void {
    while (this.samples.length * this.interval <= now) {
      this.samples.push({ cycle: this.samples.length * this.interval, entries: this.entries });
      if (this.samples.length < MOST_SAMPLES) continue;
      this.samples = this.samples.filter((_, index) => index % 2 === 0);
      this.interval *= 2;
    }
    this.times[2] = this.samples.length * this.interval;
  }
}
