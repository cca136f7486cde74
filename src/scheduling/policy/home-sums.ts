/** A sum of bytes for each home. Most data lies in one or two, so only those cost a step. */
export class HomeSums {
  /** The homes that have any bytes, rising, in the first `count` places. */
  readonly homes: Int32Array;
  count = 0;
  private readonly sums: Float64Array;

  constructor(homes: number) {
    this.homes = new Int32Array(homes);
    this.sums = new Float64Array(homes);
  }

  of(home: number): number {
    return this.sums[home];
  }

  /** `bytes` must be more than 0. */
  add(home: number, bytes: number): void {
    const { homes, sums } = this;
    if (sums[home] === 0) {
      let at = this.count++;
      for (; at > 0 && homes[at - 1] > home; at--) homes[at] = homes[at - 1];
      homes[at] = home;
    }
    sums[home] += bytes;
  }

  clear(): void {
    while (this.count > 0) this.sums[this.homes[--this.count]] = 0;
  }

  copy(other: HomeSums): this {
    this.clear();
    for (let at = 0; at < other.count; at++) this.add(other.homes[at], other.of(other.homes[at]));
    return this;
  }
}
