import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';

/** Bits to name one of `count` things. */
export function bitsFor(count: number): number {
  return Math.max(1, Math.ceil(Math.log2(count)));
}

/** For each entry, up to `size` agents, oldest first. */
export class Pointers {
  static readonly scope: Scope = (code) => eval(code);

  private agents = newTable(Int32Array, 0);
  private counts = newTable(Int32Array, 0);

  constructor(readonly size: number) {}

  /** The pointers, and a count of those in use. */
  bitsAmong(agents: number): number {
    return this.size === 0 ? 0 : this.size * bitsFor(agents) + bitsFor(this.size + 1);
  }

  reserve(entries: number): void {
    this.agents = grownTable(this.agents, entries * this.size);
    this.counts = grownTable(this.counts, entries);
  }

  count(entry: number): number {
    return this.counts[entry];
  }

  at(entry: number, index: number): number {
    return this.agents[entry * this.size + index];
  }

  /** Returns false if the agent is new and there is no room. */
  add(entry: number, agent: number): boolean {
    if (this.indexOf(entry, agent) >= 0) return true;
    if (this.counts[entry] === this.size) return false;
    this.agents[entry * this.size + this.counts[entry]++] = agent;
    return true;
  }

  remove(entry: number, agent: number): void {
    const index = this.indexOf(entry, agent);
    if (index < 0) return;
    const first = entry * this.size;
    const last = first + --this.counts[entry];
    for (let at = first + index; at < last; at++) this.agents[at] = this.agents[at + 1];
  }

  clear(entry: number): void {
    this.counts[entry] = 0;
  }

  list(entry: number, into: Int32Array): number {
    for (let index = 0; index < this.counts[entry]; index++) into[index] = this.at(entry, index);
    return this.counts[entry];
  }

  private indexOf(entry: number, agent: number): number {
    for (let index = 0; index < this.counts[entry]; index++) if (this.at(entry, index) === agent) return index;
    return -1;
  }
}
