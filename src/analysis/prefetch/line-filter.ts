const EMPTY = -1;

/** A plain LRU cache of virtual lines, with no time and no states: the thesis's "filter". */
export class LineFilter {
  private readonly sets: number;

  /** `lines` has each set's lines from the most recently used on. */
  constructor(
    private readonly ways: number,
    private readonly lines: Float64Array,
  ) {
    this.sets = lines.length / ways;
  }

  static empty(sets: number, ways: number): LineFilter {
    return new LineFilter(ways, new Float64Array(sets * ways).fill(EMPTY));
  }

  copy(): LineFilter {
    return new LineFilter(this.ways, this.lines.slice());
  }

  has(line: number): boolean {
    return line >= 0 && this.lines[this.slotOf(line, this.setOf(line))] === line;
  }

  /** Brings the line in if need be, and returns whether it was there. */
  touch(line: number): boolean {
    const { lines } = this;
    const first = this.setOf(line);
    let slot = this.slotOf(line, first);
    const hit = lines[slot] === line;
    for (; slot > first; slot--) lines[slot] = lines[slot - 1];
    lines[first] = line;
    return hit;
  }

  remove(line: number): void {
    const first = this.setOf(line);
    const slot = this.slotOf(line, first);
    if (this.lines[slot] !== line) return;
    this.lines.copyWithin(slot, slot + 1, first + this.ways);
    this.lines[first + this.ways - 1] = EMPTY;
  }

  private setOf(line: number): number {
    return (line - this.sets * Math.floor(line / this.sets)) * this.ways;
  }

  /** The line's slot, or else the last of its set. */
  private slotOf(line: number, first: number): number {
    const last = first + this.ways - 1;
    let slot = first;
    while (slot < last && this.lines[slot] !== line) slot++;
    return slot;
  }
}
