/** A bit for each byte of each line of a cache. */
export class ByteMasks {
  private readonly words: Int32Array;
  private readonly width: number;

  constructor(slots: number, lineSize: number) {
    this.width = (lineSize + 31) >> 5;
    this.words = new Int32Array(slots * this.width);
  }

  clear(slot: number): void {
    for (let i = 0; i < this.width; i++) this.words[slot * this.width + i] = 0;
  }

  /** Sets the bytes [start, end), and tells whether all were set already. */
  mark(slot: number, start: number, end: number): boolean {
    if (start >> 5 !== (end - 1) >> 5) return this.markWords(slot, start, end);
    const at = (Math.imul(slot, this.width) + (start >> 5)) | 0;
    const before = this.words[at];
    // A shift takes its count modulo 32.
    const after = before | ((-1 >>> (start - end)) << start);
    this.words[at] = after;
    return after === before;
  }

  private markWords(slot: number, start: number, end: number): boolean {
    let fresh = 0;
    for (let word = start >> 5; word << 5 < end; word++) {
      const bits = bitsOf(word, start, end);
      fresh |= bits & ~this.words[slot * this.width + word];
      this.words[slot * this.width + word] |= bits;
    }
    return fresh === 0;
  }

  hasAny(slot: number, start: number, end: number): boolean {
    for (let word = start >> 5; word << 5 < end; word++) {
      if ((this.words[slot * this.width + word] & bitsOf(word, start, end)) !== 0) return true;
    }
    return false;
  }

  /** Sets every byte that is set in a slot of another cache. */
  include(slot: number, other: ByteMasks, otherSlot: number): void {
    for (let i = 0; i < this.width; i++) this.words[slot * this.width + i] |= other.words[otherSlot * this.width + i];
  }

  count(slot: number): number {
    let count = 0;
    for (let i = 0; i < this.width; i++) count += onesIn(this.words[slot * this.width + i]);
    return count;
  }
}

/** The part of [start, end) that falls in one word. */
function bitsOf(word: number, start: number, end: number): number {
  const low = Math.max(start - (word << 5), 0);
  const high = Math.min(end - (word << 5), 32);
  return (-1 >>> (32 - high)) & (-1 << low);
}

function onesIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
