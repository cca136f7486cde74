import type { Floats } from './engine.js';

/** A rectangle of a row-major tile, or its transpose. One of its two steps is 1. */
export class Matrix {
  private constructor(
    readonly data: Floats,
    readonly start: number,
    readonly rows: number,
    readonly cols: number,
    /** The distance between the rows of the tile. */
    readonly stride: number,
    readonly isTransposed: boolean,
  ) {}

  /** `rows` and `cols` are those of the matrix; if it is `transposed`, the tile holds it the other way round. */
  static of(data: Floats, rows: number, cols: number, transposed = false): Matrix {
    return new Matrix(data, 0, rows, cols, transposed ? rows : cols, transposed);
  }

  get rowStep(): number {
    return this.isTransposed ? 1 : this.stride;
  }

  get colStep(): number {
    return this.isTransposed ? this.stride : 1;
  }

  get transpose(): Matrix {
    return new Matrix(this.data, this.start, this.cols, this.rows, this.stride, !this.isTransposed);
  }

  at(row: number, col: number): number {
    return this.start + row * this.rowStep + col * this.colStep;
  }

  part(row: number, col: number, rows: number, cols: number): Matrix {
    return new Matrix(this.data, this.at(row, col), rows, cols, this.stride, this.isTransposed);
  }

  /** The first `rows` rows, and the rest. */
  split(rows: number): [top: Matrix, bottom: Matrix] {
    return [this.part(0, 0, rows, this.cols), this.part(rows, 0, this.rows - rows, this.cols)];
  }

  /** The lower triangle of a square, cut about in half: two squares on the diagonal and the rectangle between them. */
  quarters(): [first: Matrix, below: Matrix, last: Matrix] {
    const n = this.rows;
    // Multiples of 8 fill the register blocks of every engine.
    const half = n >= 16 ? 8 * Math.round(n / 16) : n >> 1;
    const rest = n - half;
    return [this.part(0, 0, half, half), this.part(half, 0, rest, half), this.part(half, half, rest, rest)];
  }
}
