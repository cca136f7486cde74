/** Free stretches of memory, in address order. Neighbours merge, so what small blocks have freed can serve large ones. */
export class Extents {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];

  /** The start of `size` words from the first stretch that has them, or 0. */
  take(size: number): number {
    const { starts, ends } = this;
    const index = starts.findIndex((start, i) => ends[i] - start >= size);
    if (index < 0) return 0;
    const start = starts[index];
    starts[index] += size;
    if (starts[index] === ends[index]) this.remove(index);
    return start;
  }

  give(start: number, size: number): void {
    const { starts, ends } = this;
    let index = starts.findLastIndex((other) => other < start);
    if (index >= 0 && ends[index] === start) {
      ends[index] += size;
    } else {
      starts.splice(++index, 0, start);
      ends.splice(index, 0, start + size);
    }
    if (starts[index + 1] !== ends[index]) return;
    ends[index] = ends[index + 1];
    this.remove(index + 1);
  }

  private remove(index: number): void {
    this.starts.splice(index, 1);
    this.ends.splice(index, 1);
  }
}
