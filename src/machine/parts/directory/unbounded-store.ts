import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import { asWhole } from '../../../compiler/subset/whole.js';
import { NONE } from '../base/line-state.js';
import type { EntryStore } from './entry-store.js';

const FIRST_LIMIT = 64;

/** A directory that never evicts: a chained hash table that grows with the lines tracked, and recycles its entries. */
export class UnboundedStore implements EntryStore {
  static readonly scope: Scope = (code) => eval(code);

  readonly capacity = Number.POSITIVE_INFINITY;
  limit = 0;
  private lines = newTable(Float64Array, 0);
  /** The next entry of the same bucket, or of the free list. */
  private next = newTable(Int32Array, 0);
  private buckets = newTable(Int32Array, 0);
  private firstFree = NONE;

  constructor() {
    this.grow();
  }

  find(line: number): number {
    let entry = this.buckets[this.bucketOf(line)];
    while (entry !== NONE && this.lines[entry] !== line) entry = this.next[entry];
    return entry;
  }

  use(line: number): number {
    return this.find(line);
  }

  victim(): number {
    return NONE;
  }

  insert(line: number): number {
    if (this.firstFree === NONE) this.grow();
    const entry = this.firstFree;
    this.firstFree = this.next[entry];
    this.lines[entry] = line;
    this.link(entry);
    return entry;
  }

  remove(entry: number): void {
    const bucket = this.bucketOf(this.lineOf(entry));
    let before = this.buckets[bucket];
    if (before === entry) {
      this.buckets[bucket] = this.next[entry];
    } else {
      while (this.next[before] !== entry) before = this.next[before];
      this.next[before] = this.next[entry];
    }
    this.next[entry] = this.firstFree;
    this.firstFree = entry;
  }

  lineOf(entry: number): number {
    return asWhole(this.lines[entry]);
  }

  /** Runs of 16 lines get neighbouring buckets, so that a streaming program also streams through the host's cache. */
  private bucketOf(line: number): number {
    const run = Math.imul(line <= 0x7fffffff ? line >> 4 : (line / 16) ^ (line / 2 ** 36), 0x9e3779b1);
    return ((run ^ (run >>> 15)) + (line & 15)) & (this.limit - 1);
  }

  private link(entry: number): void {
    const bucket = this.bucketOf(this.lineOf(entry));
    this.next[entry] = this.buckets[bucket];
    this.buckets[bucket] = entry;
  }

  /** Called only when every entry is in use. */
  private grow(): void {
    const used = this.limit;
    this.limit = Math.max(FIRST_LIMIT, 2 * used);
    this.lines = grownTable(this.lines, this.limit);
    this.next = grownTable(this.next, this.limit);
    this.buckets = grownTable(this.buckets, this.limit).fill(NONE);
    for (let entry = 0; entry < used; entry++) this.link(entry);
    for (let entry = used; entry < this.limit; entry++) this.next[entry] = entry + 1 < this.limit ? entry + 1 : NONE;
    this.firstFree = used;
  }
}
