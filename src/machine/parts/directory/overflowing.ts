import type { Scope } from '../../../compiler/subset/scope.js';
import { NONE } from '../base/line-state.js';
import type { Pointers } from './pointers.js';
import type { SharerEncoding } from './sharer-encoding.js';

/** Exact pointers while they last; then a looser encoding takes over the same bits until the line is written. */
export class Overflowing implements SharerEncoding {
  static readonly scope: Scope = (code) => eval(code);

  readonly bits: number;

  constructor(
    private readonly pointers: Pointers,
    private readonly loose: SharerEncoding,
    agents: number,
  ) {
    this.bits = Math.max(pointers.bitsAmong(agents), loose.bits) + 1;
  }

  reserve(entries: number): void {
    this.pointers.reserve(entries);
    this.loose.reserve(entries);
  }

  add(entry: number, agent: number): number {
    const { pointers, loose } = this;
    if (loose.isEmpty(entry) && pointers.add(entry, agent)) return NONE;
    for (let index = 0; index < pointers.count(entry); index++) loose.add(entry, pointers.at(entry, index));
    pointers.clear(entry);
    return loose.add(entry, agent);
  }

  remove(entry: number, agent: number): void {
    this.pointers.remove(entry, agent);
  }

  clear(entry: number): void {
    this.pointers.clear(entry);
    this.loose.clear(entry);
  }

  list(entry: number, into: Int32Array): number {
    return (this.loose.isEmpty(entry) ? this.pointers : this.loose).list(entry, into);
  }

  isEmpty(entry: number): boolean {
    return this.pointers.count(entry) === 0 && this.loose.isEmpty(entry);
  }
}
