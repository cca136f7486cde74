import { mix32 } from '../../../support/random.js';
import type { Shape } from '../../config/capacity.js';
import { NONE } from '../base/line-state.js';
import { type Replacement, TagArray } from '../cache/tag-array.js';
import type { EntryStore } from './entry-store.js';

/** A set-associative directory of fixed size, or one such for each of several homes. */
export class FixedStore implements EntryStore {
  readonly limit: number;
  readonly capacity: number;
  private readonly tags: TagArray;
  private readonly setsPerPartition: number;

  constructor(
    { sets, ways }: Shape,
    replacement: Replacement,
    private readonly partitions: number,
  ) {
    this.tags = new TagArray({ sets: sets * partitions, ways }, replacement);
    this.setsPerPartition = (this.tags.sets / partitions) | 0;
    this.limit = this.tags.slots;
    this.capacity = this.tags.slots;
  }

  find(line: number, partition: number): number {
    return this.tags.find(this.setOf(line, partition), line);
  }

  use(line: number, partition: number): number {
    const set = this.setOf(line, partition);
    const entry = this.tags.find(set, line);
    if (entry !== NONE) this.tags.touch(set, entry);
    return entry;
  }

  victim(line: number, partition: number): number {
    const entry = this.tags.victim(this.setOf(line, partition));
    return this.tags.keyAt(entry) === NONE ? NONE : entry;
  }

  insert(line: number, partition: number): number {
    const set = this.setOf(line, partition);
    const entry = this.tags.victim(set);
    this.tags.install(set, entry, line);
    return entry;
  }

  remove(entry: number): void {
    this.tags.clear(entry);
  }

  lineOf(entry: number): number {
    return this.tags.keyAt(entry);
  }

  private setOf(line: number, partition: number): number {
    if (this.partitions === 1) return this.tags.setOf(line);
    // A home sees only its own pages. With interleaving, their address bits would pick the same few sets, so the index
    // is hashed; runs of lines stay in neighbouring sets.
    const run = mix32(Math.floor(line / RUN_LINES)) >>> 2;
    return partition * this.setsPerPartition + ((run + (line & (RUN_LINES - 1))) % this.setsPerPartition);
  }
}

const RUN_LINES = 64;
