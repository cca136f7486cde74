/** An n × n grid stored block after block, each block row-major. Blocks at the far edges may be smaller. */
export class BlockGrid {
  /** Blocks along one side. */
  readonly side: number;

  constructor(
    readonly n: number,
    readonly block: number,
  ) {
    this.side = Math.ceil(n / block);
  }

  /** The height of block row `i`, which is also the width of block column `i`. */
  extent(i: number): number {
    return Math.min(this.block, this.n - i * this.block);
  }

  /** The cells before block number `index`, counted row by row. `side²` gives them all. */
  offset(index: number): number {
    const i = Math.floor(index / this.side);
    return i === this.side ? this.n ** 2 : this.block * (i * this.n + (index % this.side) * this.extent(i));
  }

  /** Visits the cells of blocks [first, last) in the order in which they are stored. */
  forEachCell(first: number, last: number, visit: (row: number, column: number) => void): void {
    for (let index = first; index < last; index++) {
      const i = Math.floor(index / this.side);
      const j = index % this.side;
      for (let row = i * this.block, rowEnd = row + this.extent(i); row < rowEnd; row++) {
        for (let column = j * this.block, end = column + this.extent(j); column < end; column++) visit(row, column);
      }
    }
  }
}
