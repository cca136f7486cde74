const LARGEST_CELL = 2 ** 32 - 1;

/** How much each thread has shared with each other, judged by who used a page one after the other. */
export class SharingMatrix {
  /** `rows[t][u]` grows when t uses a page that u has used lately. */
  readonly rows: Uint32Array[];

  /** A page remembers its last `depth` threads. */
  constructor(
    threads: number,
    private readonly depth: number,
  ) {
    this.rows = Array.from({ length: threads }, () => new Uint32Array(threads));
  }

  /** `sharers` is the page's list of threads, newest first, and gains this one. */
  share(sharers: number[], thread: number, weight: number): void {
    const row = this.rows[thread];
    for (const other of sharers) row[other] = Math.min(LARGEST_CELL, row[other] + weight);
    sharers.unshift(thread);
    if (sharers.length > this.depth) sharers.pop();
  }

  age(factor: number): void {
    for (const row of this.rows) for (let other = 0; other < row.length; other++) row[other] *= factor;
  }

  /** The matrix plus its transpose, without the diagonal. */
  symmetric(): Float64Array[] {
    const { rows } = this;
    return rows.map((row, thread) => {
      const sums = new Float64Array(row.length);
      for (let other = 0; other < row.length; other++)
        if (other !== thread) sums[other] = row[other] + rows[other][thread];
      return sums;
    });
  }
}
