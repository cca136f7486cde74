// A full window widens: up to WIDE tasks if a worker has nothing to do, up to VERY_WIDE if no task has ended for a MOMENT,
// and up to WIDEST after a STANDSTILL, which may mean that the tasks wait for the program. Times are in milliseconds.
const WIDE = 2 ** 16;
const VERY_WIDE = 2 ** 20;
const WIDEST = 2 ** 21;
const MOMENT = 100;
const STANDSTILL = 10_000;
/** The share of a CPU below which no kernel can be at work. */
const ASLEEP = 0.25;

interface Situation {
  readonly unfinished: number;
  readonly finished: number;
  /** A worker is importing a kernel's module. */
  readonly loading: boolean;
  readonly anyAsleep: boolean;
}

function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Decides whether a `spawn` that has found the window full should go on waiting. */
export class Patience {
  private finished = -1;
  private progressAt = 0;
  private sample: { at: number; cpu: number } | undefined;
  private dormant = false;

  lasts({ unfinished, finished, loading, anyAsleep }: Situation, now = performance.now()): boolean {
    if (finished !== this.finished) {
      this.finished = finished;
      this.progressAt = now;
      this.sample = undefined;
      this.dormant = false;
    }
    const stalled = now - this.progressAt;
    // Past WIDEST the heap will soon be full and `spawn` will throw, which is better only than waiting for ever.
    if (stalled > STANDSTILL) return unfinished >= WIDEST && !this.isDormant(now);
    return loading || !((unfinished < VERY_WIDE && stalled > MOMENT) || (unfinished < WIDE && anyAsleep));
  }

  private isDormant(now: number): boolean {
    const { sample } = this;
    if (sample && now - sample.at < STANDSTILL) return this.dormant;
    this.sample = { at: now, cpu: cpuMilliseconds() };
    if (sample) this.dormant = this.sample.cpu - sample.cpu < ASLEEP * (now - sample.at);
    return this.dormant;
  }
}
