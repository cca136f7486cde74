import type { Scope } from '../../../compiler/subset/scope.js';
import { shifted } from '../../../compiler/subset/whole.js';
import { mix32 } from '../../../support/random.js';
import { NONE } from '../base/line-state.js';
import type { Shape } from '../cache/tag-array.js';
import { MANY_SETS, type Replacement, TagArray } from '../cache/tag-array.js';
import type { EntryStore } from './entry-store.js';

const RUN_BITS = 6;
const RUN_LINES = 1 << RUN_BITS;

/** A set-associative directory of fixed size, or one such for each of several homes. */
export class FixedStore implements EntryStore {
  static readonly scope: Scope = (code) => eval(code);

  readonly limit: number;
  readonly capacity: number;
  private readonly setsPerPartition: number;
  /** The slot of entry 0. */
  private readonly first: number;

  /** `count` separate stores of one shape, which share their tables where their slots are consecutive. */
  static several(count: number, { sets, ways }: Shape, replacement: Replacement, partitions: number): FixedStore[] {
    const shape = { sets: sets * partitions, ways };
    const shared = shape.sets < MANY_SETS ? new TagArray(shape, replacement, count) : undefined;
    return Array.from({ length: count }, (_, unit) =>
      shared
        ? new FixedStore(shared, unit, partitions)
        : new FixedStore(new TagArray(shape, replacement), 0, partitions),
    );
  }

  private constructor(
    private readonly tags: TagArray,
    private readonly unit: number,
    private readonly partitions: number,
  ) {
    this.setsPerPartition = (tags.sets / partitions) | 0;
    this.first = tags.nthSlot(unit, 0);
    this.capacity = tags.sets * tags.ways;
    this.limit = tags.nthSlot(unit, this.capacity - 1) + 1 - this.first;
  }

  find(line: number, partition: number): number {
    const slot = this.tags.find(this.setOf(line, partition), line);
    return slot === NONE ? NONE : slot - this.first;
  }

  use(line: number, partition: number): number {
    const slot = this.tags.find(this.setOf(line, partition), line);
    if (slot === NONE) return NONE;
    this.tags.touch(slot);
    return slot - this.first;
  }

  victim(line: number, partition: number): number {
    return this.tags.victim(this.setOf(line, partition)) - this.first;
  }

  insert(line: number, partition: number): number {
    const slot = this.tags.emptySlot(this.setOf(line, partition));
    if (slot === NONE) return NONE;
    this.tags.install(slot, line);
    return slot - this.first;
  }

  remove(entry: number): void {
    this.tags.clear(this.first + entry);
  }

  lineOf(entry: number): number {
    return this.tags.keyAt(this.first + entry);
  }

  private setOf(line: number, partition: number): number {
    return this.partitions === 1 ? this.tags.setOf(line, this.unit) : this.hashedSet(line, partition);
  }

  private hashedSet(line: number, partition: number): number {
    // A home sees only its own pages. With interleaving, their address bits would pick the same few sets, so the index
    // is hashed; runs of lines stay in neighbouring sets.
    const run = mix32(shifted(line, RUN_BITS)) >>> 2;
    return (
      (this.unit * this.partitions + partition) * this.setsPerPartition +
      ((run + (line & (RUN_LINES - 1))) % this.setsPerPartition)
    );
  }
}
