import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import { NONE } from '../base/line-state.js';
import type { SharerEncoding } from './sharer-encoding.js';

/** One bit for each agent, in each entry. */
export class PresenceBits implements SharerEncoding {
  static readonly scope: Scope = (code) => eval(code);

  private readonly wordsPerEntry: number;
  private words = newTable(Int32Array, 0);

  constructor(readonly bits: number) {
    this.wordsPerEntry = (bits + 31) >> 5;
  }

  reserve(entries: number): void {
    this.words = grownTable(this.words, entries * this.wordsPerEntry);
  }

  add(entry: number, agent: number): number {
    this.words[entry * this.wordsPerEntry + (agent >> 5)] |= 1 << (agent & 31);
    return NONE;
  }

  remove(entry: number, agent: number): void {
    this.words[entry * this.wordsPerEntry + (agent >> 5)] &= ~(1 << (agent & 31));
  }

  has(entry: number, agent: number): boolean {
    return (this.words[entry * this.wordsPerEntry + (agent >> 5)] & (1 << (agent & 31))) !== 0;
  }

  clear(entry: number): void {
    const first = entry * this.wordsPerEntry;
    for (let word = 0; word < this.wordsPerEntry; word++) this.words[first + word] = 0;
  }

  list(entry: number, into: Int32Array): number {
    const first = entry * this.wordsPerEntry;
    let count = 0;
    for (let word = 0; word < this.wordsPerEntry; word++) {
      for (let rest = this.words[first + word]; rest !== 0; ) {
        const lowest = rest & -rest;
        into[count++] = 32 * word + 31 - Math.clz32(lowest);
        rest ^= lowest;
      }
    }
    return count;
  }

  isEmpty(entry: number): boolean {
    const first = entry * this.wordsPerEntry;
    for (let word = 0; word < this.wordsPerEntry; word++) if (this.words[first + word] !== 0) return false;
    return true;
  }
}
