import type { Progress } from '../studies/parallel/processes.js';

const BAR_CELLS = 30;
/** Milliseconds. Short runs show nothing, and a log file gets a line now and then rather than a bar. */
const QUIET_START = 700;
const REDRAW = 100;
const LOG_INTERVAL = 15_000;
const CLEAR_LINE = '\r\x1b[K';

type Terminal = Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'>;

export function progressLine({ done, total }: Progress, unit: string, seconds: number, bar: boolean): string {
  const whole = (n: number): string => Math.floor(n).toLocaleString('en-US');
  const clock = `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;
  if (!total) return done > 0 ? `${whole(done)} ${unit}  ${clock}` : `running  ${clock}`;
  const filled = Math.floor(BAR_CELLS * Math.min(1, done / total));
  const picture = bar ? `${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)}  ` : '';
  return `${picture}${whole(done)} of ${whole(total)} ${unit}  ${clock}`;
}

/** Shows on stderr how far a long command has come. */
export class ProgressBar {
  private readonly started = Date.now();
  private readonly interactive: boolean;
  private readonly timer: NodeJS.Timeout;
  private latest: Progress = { done: 0 };
  private drawnAt = this.started;
  private visible = false;

  constructor(
    private readonly unit: string,
    private readonly stream: Terminal = process.stderr,
  ) {
    this.interactive = Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
    this.timer = setInterval(() => this.draw(), REDRAW).unref();
  }

  /** Draws too, since work in this process may keep the timer from firing. */
  readonly update = (progress: Progress): void => {
    this.latest = progress;
    this.draw();
  };

  readonly message = (text: string): void => {
    this.clear();
    this.stream.write(`${text}\n`);
  };

  stop(): void {
    clearInterval(this.timer);
    this.clear();
  }

  private draw(): void {
    const now = Date.now();
    if (now - this.started < QUIET_START || now - this.drawnAt < (this.interactive ? REDRAW : LOG_INTERVAL)) return;
    this.drawnAt = now;
    const line = progressLine(this.latest, this.unit, (now - this.started) / 1000, this.interactive);
    // The cursor returns to the left, so that a line which the program logs overwrites the bar.
    this.stream.write(
      this.interactive ? `${CLEAR_LINE}${line.slice(0, (this.stream.columns || 80) - 1)}\r` : `${line}\n`,
    );
    this.visible = this.interactive;
  }

  private clear(): void {
    if (this.visible) this.stream.write(CLEAR_LINE);
    this.visible = false;
  }
}
