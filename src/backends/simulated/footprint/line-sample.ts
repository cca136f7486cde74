import { HEAP_ADDRESS, HEAP_BYTES } from '../../../scheduling/memory/heap.js';
import { mix32 } from '../../../support/random.js';

/** Where arrays begin; their samples begin there too. */
const FIRST_ADDRESS = HEAP_ADDRESS + HEAP_BYTES;

/**
 * One line of every `factor` consecutive ones, at a place within its group that a hash picks. So every line has the
 * same chance, whatever the size of its region, and no stride of pages or tiles can fall in step with the sample.
 *
 * Samples are numbered by their group, and that number is the line that the shrunk machine sees.
 */
export class LineSample {
  private readonly firstLine: number;
  private readonly salt: number;

  constructor(
    readonly factor: number,
    lineSize: number,
    seed: number,
  ) {
    this.firstLine = FIRST_ADDRESS / lineSize;
    this.salt = mix32(seed + 1) | 0;
  }

  /** The first sample at or after a real line: lines [a, b) hold samples [firstFrom(a), firstFrom(b)). */
  firstFrom(line: number): number {
    if (this.factor === 1) return line;
    const sample = this.groupOf(line);
    return this.realLine(sample) >= line ? sample : sample + 1;
  }

  holds(line: number): boolean {
    return this.realLine(this.groupOf(line)) === line;
  }

  realLine(sample: number): number {
    const place = Math.floor(mix32(sample ^ this.salt) * 2 ** -32 * this.factor);
    return this.firstLine + (sample - this.firstLine) * this.factor + place;
  }

  private groupOf(line: number): number {
    return this.firstLine + Math.floor((line - this.firstLine) / this.factor);
  }
}
