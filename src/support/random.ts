/** A small seeded generator (a Weyl sequence through a 32-bit mixer), so that simulated runs repeat exactly. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = mix32(seed | 0) | 0;
  }

  /** Uniform in [0, 1). */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return mix32(this.state) / 2 ** 32;
  }

  /** A uniform whole number in [0, bound). */
  below(bound: number): number {
    return Math.floor(this.next() * bound);
  }
}

/** A bijection on 32-bit words that spreads every input bit over the output. */
export function mix32(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}
