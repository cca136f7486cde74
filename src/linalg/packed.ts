import type { Floats } from '../blas/engine.js';

const padded = (count: number): number => 4 * Math.ceil(count / 4);

/** A row-major copy of a tile, or of its transpose, with zero rows added up to a multiple of four. */
export class Packed {
  values = new Float64Array(0);
  rows = 0;
  cols = 0;
  stride = 0;

  clear(rows: number, cols: number): this {
    this.rows = rows;
    this.cols = cols;
    // The extra columns keep rows a power of two apart from falling into one cache set.
    this.stride = padded(cols) + 4;
    const length = padded(rows) * this.stride;
    if (this.values.length < length) this.values = new Float64Array(length);
    else this.values.fill(0, 0, length);
    return this;
  }

  /** `rows` and `cols` are those of the copy. The tile is read in the order in which it is stored. */
  load(tile: Floats, rows: number, cols: number, transposed: boolean): this {
    const { values, stride } = this.clear(rows, cols);
    const [height, width, rowStep, columnStep] = transposed ? [cols, rows, 1, stride] : [rows, cols, stride, 1];
    for (let i = 0; i < height; i++) {
      for (let j = 0; j < width; j++) values[i * rowStep + j * columnStep] = tile[i * width + j];
    }
    return this;
  }

  store(tile: Floats, transposed: boolean, lowerOnly: boolean): void {
    const { values, stride, rows, cols } = this;
    const [height, width, rowStep, columnStep] = transposed ? [cols, rows, 1, stride] : [rows, cols, stride, 1];
    for (let i = 0; i < height; i++) {
      const end = lowerOnly ? i + 1 : width;
      for (let j = 0; j < end; j++) tile[i * width + j] = values[i * rowStep + j * columnStep];
    }
  }

  copy({ values, rows, cols, stride }: Packed): void {
    this.clear(rows, cols).values.set(values.subarray(0, rows * stride));
  }

  /** Zeroes the other triangle of a square. */
  keepTriangle(upper: boolean): this {
    const { values, rows, stride } = this;
    for (let i = 0; i < rows; i++) values.fill(0, i * stride + (upper ? 0 : i + 1), i * stride + (upper ? i : rows));
    return this;
  }

  reverseColumns(): void {
    const { values, rows, cols, stride } = this;
    for (let i = 0; i < rows; i++) values.subarray(i * stride, i * stride + cols).reverse();
  }

  reverseRows(): this {
    const { values, rows, cols, stride } = this;
    for (let top = 0, bottom = (rows - 1) * stride; top < bottom; top += stride, bottom -= stride) {
      const saved = values.slice(top, top + cols);
      values.copyWithin(top, bottom, bottom + cols).set(saved, bottom);
    }
    return this;
  }
}
