/**
 * Online, lossless compression of one reference's addresses into power regular section descriptors (PRSDs): nests of
 * strided loops. From Marathe, "Trace Based Performance Characterization and Optimization", chapter 2.
 */

export interface Loop {
  readonly stride: number;
  readonly length: number;
}

/** The addresses that a loop nest visits, innermost loop first. No loop is one address; one loop is an RSD. */
export interface Descriptor {
  readonly start: number;
  readonly loops: readonly Loop[];
}

export const DEEPEST_NEST = 8;
const NO_LOOPS: readonly Loop[] = [];

/** `length` copies of `child`, `stride` apart: the paper's empty (0), single (1) and compound states. */
class Level {
  start = -0;
  stride = -0;
  length = 0;
  child = NO_LOOPS;

  hold(start: number, child: readonly Loop[]): void {
    this.start = start;
    this.child = child;
    this.length = 1;
  }

  take(): Descriptor {
    const { start, stride, length, child } = this;
    this.length = 0;
    return { start, loops: length === 1 ? child : [...child, { stride, length }] };
  }
}

export class PrsdCompressor {
  /** A higher level holds older addresses. */
  private readonly levels = [new Level()];

  /** Descriptors come out in the order of their addresses. */
  constructor(private readonly emit: (descriptor: Descriptor) => void) {}

  push(address: number): void {
    const run = this.levels[0];
    if (run.length > 1 && address === run.start + run.length * run.stride) run.length++;
    else this.feed(0, { start: address, loops: NO_LOOPS });
  }

  /** Emits all that is held. */
  flush(): void {
    const { levels } = this;
    for (let height = 0; height < levels.length; height++) {
      if (levels[height].length === 0) continue;
      const descriptor = levels[height].take();
      if (levels.some((level) => level.length > 0)) this.feed(height + 1, descriptor);
      else this.emit(descriptor);
    }
  }

  private feed(height: number, descriptor: Descriptor): void {
    if (height === DEEPEST_NEST) {
      this.emit(descriptor);
      return;
    }
    if (height === this.levels.length) this.levels.push(new Level());
    const level = this.levels[height];
    const { start, loops } = descriptor;
    if (level.length > 0 && sameShape(loops, level.child)) {
      if (level.length === 1) level.stride = start - level.start;
      if (start === level.start + level.length * level.stride) {
        level.length++;
        return;
      }
    }
    if (level.length > 1) this.feed(height + 1, level.take());
    else if (level.length === 1) this.emitDownTo(height);
    level.hold(start, loops);
  }

  private emitDownTo(height: number): void {
    for (let above = this.levels.length - 1; above >= height; above--) {
      if (this.levels[above].length > 0) this.emit(this.levels[above].take());
    }
  }
}

function sameShape(a: readonly Loop[], b: readonly Loop[]): boolean {
  return a.length === b.length && a.every(({ stride, length }, i) => stride === b[i].stride && length === b[i].length);
}

/** Gives back the addresses of a series of descriptors, one at a time. */
export class PrsdExpander {
  private loops = NO_LOOPS;
  /** For each loop, the iterations still to start, and the address at which the present one started. */
  private readonly left = new Float64Array(DEEPEST_NEST);
  private readonly starts = new Float64Array(DEEPEST_NEST);

  constructor(private readonly nextDescriptor: () => Descriptor) {}

  next(): number {
    const { left, starts } = this;
    let depth = 0;
    while (depth < this.loops.length && left[depth] === 0) depth++;
    let address: number;
    if (depth < this.loops.length) {
      left[depth]--;
      starts[depth] += this.loops[depth].stride;
      address = starts[depth];
    } else {
      const descriptor = this.nextDescriptor();
      this.loops = descriptor.loops;
      address = descriptor.start;
      depth = this.loops.length;
    }
    for (let inner = 0; inner < depth; inner++) {
      left[inner] = this.loops[inner].length - 1;
      starts[inner] = address;
    }
    return address;
  }
}
