/** Vertices by falling gain, each of which can be found again when its gain changes. */
export class GainHeap {
  size = 0;
  private readonly items: Int32Array;
  /** Each vertex's place plus 1, or 0. */
  private readonly places: Int32Array;

  constructor(private readonly gains: Float64Array) {
    this.items = new Int32Array(gains.length);
    this.places = new Int32Array(gains.length);
  }

  get top(): number {
    return this.items[0];
  }

  clear(): void {
    while (this.size > 0) this.places[this.items[--this.size]] = 0;
  }

  /** Adds the vertex, or moves it to where its gain now puts it. */
  update(vertex: number): void {
    const { items, gains } = this;
    let at = this.places[vertex] > 0 ? this.places[vertex] - 1 : this.size++;
    // Among equals the newest goes first, so that a series of moves follows one stretch of the boundary.
    for (; at > 0 && gains[items[(at - 1) >> 1]] <= gains[vertex]; at = (at - 1) >> 1)
      this.put(items[(at - 1) >> 1], at);
    this.sink(vertex, at);
  }

  pop(): number {
    const { top } = this;
    this.places[top] = 0;
    if (--this.size > 0) this.sink(this.items[this.size], 0);
    return top;
  }

  private sink(vertex: number, from: number): void {
    const { items, gains, size } = this;
    let at = from;
    for (let child = 2 * at + 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && gains[items[child + 1]] > gains[items[child]]) child++;
      if (gains[items[child]] <= gains[vertex]) break;
      this.put(items[child], at);
      at = child;
    }
    this.put(vertex, at);
  }

  private put(vertex: number, at: number): void {
    this.items[at] = vertex;
    this.places[vertex] = at + 1;
  }
}
