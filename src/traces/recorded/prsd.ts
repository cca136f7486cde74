/**
 * Power regular section descriptors (PRSDs): one reference's addresses as nests of strided loops. From Marathe, "Trace
 * Based Performance Characterization and Optimization", chapter 2. The recorder writes single loops; the files of
 * release 0.1.0 hold deeper nests too.
 */

interface Loop {
  readonly stride: number;
  readonly length: number;
}

/** The addresses that a loop nest visits, innermost loop first. No loop is one address; one loop is an RSD. */
export interface Descriptor {
  readonly start: number;
  readonly loops: readonly Loop[];
}

export const DEEPEST_NEST = 8;

/** Gives back the addresses of a series of descriptors, one at a time. */
export class PrsdExpander {
  private loops: readonly Loop[] = [];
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
