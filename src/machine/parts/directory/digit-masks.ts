import { grown } from '../../../support/grow.js';
import { NONE } from '../base/line-state.js';
import type { SharerEncoding } from './sharer-encoding.js';

/**
 * Splits an agent's number into digits, and keeps a mask of the values seen for each digit. Every agent all of whose
 * digits have been seen may be a sharer.
 */
export class DigitMasks implements SharerEncoding {
  readonly bits: number;
  private masks = new Int32Array(0);

  /** `radices` go from the lowest digit up; none exceeds 32. */
  constructor(
    private readonly agents: number,
    private readonly radices: readonly number[],
  ) {
    this.bits = radices.reduce((sum, radix) => sum + radix, 0);
  }

  reserve(entries: number): void {
    this.masks = grown(this.masks, entries * this.radices.length);
  }

  add(entry: number, agent: number): number {
    const { radices } = this;
    for (let digit = 0, rest = agent; digit < radices.length; rest = Math.floor(rest / radices[digit++])) {
      this.masks[entry * radices.length + digit] |= 1 << (rest % radices[digit]);
    }
    return NONE;
  }

  remove(): void {
    // Other sharers may need any of its bits.
  }

  clear(entry: number): void {
    this.masks.fill(0, entry * this.radices.length, (entry + 1) * this.radices.length);
  }

  list(entry: number, into: Int32Array): number {
    return this.expand(entry, this.radices.length - 1, 0, into, 0);
  }

  isEmpty(entry: number): boolean {
    return this.masks[entry * this.radices.length] === 0;
  }

  /** Lists, from `into[count]` on, the members whose digits above `digit` spell `prefix`. Returns the new count. */
  private expand(entry: number, digit: number, prefix: number, into: Int32Array, count: number): number {
    let end = count;
    for (let rest = this.masks[entry * this.radices.length + digit]; rest !== 0; rest &= rest - 1) {
      const value = prefix * this.radices[digit] + 31 - Math.clz32(rest & -rest);
      if (digit > 0) end = this.expand(entry, digit - 1, value, into, end);
      else if (value < this.agents) into[end++] = value;
    }
    return end;
  }
}
