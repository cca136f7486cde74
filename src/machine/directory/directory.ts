import { NONE } from '../cache/line-state.js';
import type { EntryStore } from './entry-store.js';
import type { SharerEncoding } from './sharers/encoding.js';

/** Shared by the directories of one level, so it holds their sums. */
export class DirectoryTally {
  accesses = 0;
  allocations = 0;
  evictions = 0;
  /** Entries freed because a non-coherent message met their line. */
  untracked = 0;
  inUse = 0;
}

/**
 * Who holds each tracked line. The same class serves cores on a chip, sockets at a home and modules at a switch.
 * An entry has either an exclusive owner, or sharers of which one may be the forwarder: the F copy, or the owned one.
 */
export class Directory {
  /** Agent + 1, negated for a forwarder. */
  private owners = new Int16Array(0);

  constructor(
    readonly store: EntryStore,
    readonly sharers: SharerEncoding,
    readonly tally: DirectoryTally,
  ) {
    this.reserve();
  }

  /** The look-up that a message causes; NONE if the line has no entry. */
  access(line: number, partition: number): number {
    this.tally.accesses++;
    return this.store.use(line, partition);
  }

  /** Only once the store's victim is gone. */
  allocate(line: number, partition: number): number {
    const entry = this.store.insert(line, partition);
    if (entry >= this.owners.length) this.reserve();
    this.tally.allocations++;
    this.tally.inUse++;
    return entry;
  }

  free(entry: number): void {
    this.clear(entry);
    this.store.remove(entry);
    this.tally.inUse--;
  }

  /** The agent that may have written the line, or NONE. */
  owner(entry: number): number {
    const owner = this.owners[entry];
    return owner > 0 ? owner - 1 : NONE;
  }

  /** The sharer that answers the next reader, or NONE. */
  forwarder(entry: number): number {
    const owner = this.owners[entry];
    return owner < 0 ? -owner - 1 : NONE;
  }

  setOwner(entry: number, agent: number): void {
    this.sharers.clear(entry);
    this.owners[entry] = agent + 1;
  }

  /** For an entry that has just been allocated, and so has no sharer to forget. */
  setFirstOwner(entry: number, agent: number): void {
    this.owners[entry] = agent + 1;
  }

  /** Also ends any ownership; NONE leaves the line with plain sharers only. */
  setForwarder(entry: number, agent: number): void {
    this.owners[entry] = -(agent + 1);
  }

  forget(entry: number, agent: number): void {
    if (Math.abs(this.owners[entry]) === agent + 1) this.owners[entry] = 0;
    this.sharers.remove(entry, agent);
  }

  /** Writes every agent that may hold the line into `into`, and returns how many there are. */
  holders(entry: number, into: Int32Array): number {
    const owner = this.owner(entry);
    if (owner === NONE) return this.sharers.list(entry, into);
    into[0] = owner;
    return 1;
  }

  isUnheld(entry: number): boolean {
    return this.owners[entry] === 0 && this.sharers.isEmpty(entry);
  }

  clear(entry: number): void {
    this.setOwner(entry, NONE);
  }

  private reserve(): void {
    const owners = new Int16Array(this.store.limit);
    owners.set(this.owners);
    this.owners = owners;
    this.sharers.reserve(this.store.limit);
  }
}
