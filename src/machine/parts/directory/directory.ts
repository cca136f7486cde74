import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import { NONE } from '../base/line-state.js';
import type { EntryStore } from './entry-store.js';
import type { SharerEncoding } from './sharer-encoding.js';

/** Shared by the directories of one level, so it holds their sums. */
export class DirectoryTally {
  static readonly scope: Scope = (code) => eval(code);

  accesses = 0;
  allocations = 0;
  evictions = 0;
  /** Entries freed because a non-coherent message met their line. */
  untracked = 0;
  inUse = 0;
}

/** Nobody holds the line, so its sharers need not be looked at. */
const VACANT = 0;
/** No owner and no forwarder; the encoding knows the rest. */
const SHARERS_ONLY = -0x8000;

/**
 * Who holds each tracked line. The same class serves cores on a chip, sockets at a home and modules at a switch.
 * An entry has either an exclusive owner, or sharers of which one may be the forwarder: the F copy, or the owned one.
 */
export class Directory {
  static readonly scope: Scope = (code) => eval(code);

  /** Agent + 1, negated for a forwarder, or one of the two above. Only a negative value has sharers beside it. */
  private owners: Int16Array;

  private readonly unowned: number;

  constructor(
    readonly store: EntryStore,
    readonly sharers: SharerEncoding,
    readonly tally: DirectoryTally,
    /** Whether the encoding may list sharers that were never added, as those of a page. */
    listsOthers = false,
  ) {
    this.unowned = listsOthers ? SHARERS_ONLY : VACANT;
    this.owners = newTable(Int16Array, store.limit);
    sharers.reserve(store.limit);
  }

  /** The look-up that a message causes; NONE if the line has no entry. */
  access(line: number, partition: number): number {
    this.tally.accesses++;
    return this.store.use(line, partition);
  }

  /** Reading an entry out in order to recall its line, which leaves the replacement order alone. */
  readOut(): void {
    this.tally.accesses++;
    this.store.charge?.();
  }

  /** NONE if the store's victim has to go first. */
  allocate(line: number, partition: number): number {
    const entry = this.store.insert(line, partition);
    if (entry === NONE) return NONE;
    if (entry >= this.owners.length) this.reserve();
    this.owners[entry] = this.unowned;
    this.tally.allocations++;
    this.tally.inUse++;
    return entry;
  }

  free(entry: number): void {
    if (this.owners[entry] < 0) this.sharers.clear(entry);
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
    return owner < 0 && owner !== SHARERS_ONLY ? -owner - 1 : NONE;
  }

  setOwner(entry: number, agent: number): void {
    if (this.owners[entry] < 0) this.sharers.clear(entry);
    this.owners[entry] = agent + 1;
  }

  /** Only while the line has no owner. Returns a sharer that the encoding has dropped to make room, or NONE. */
  addSharer(entry: number, agent: number): number {
    if (this.owners[entry] === VACANT) this.owners[entry] = SHARERS_ONLY;
    return this.sharers.add(entry, agent);
  }

  /** Also ends any ownership; NONE leaves the line with plain sharers only. */
  setForwarder(entry: number, agent: number): void {
    this.owners[entry] = agent === NONE ? SHARERS_ONLY : -(agent + 1);
  }

  forget(entry: number, agent: number): void {
    const owner = this.owners[entry];
    if (owner === agent + 1) this.owners[entry] = this.unowned;
    if (owner >= 0) return;
    if (owner === -(agent + 1)) this.owners[entry] = SHARERS_ONLY;
    this.sharers.remove(entry, agent);
  }

  /** Writes every agent that may hold the line into `into`, and returns how many there are. */
  holders(entry: number, into: Int32Array): number {
    const owner = this.owners[entry];
    if (owner === VACANT) return 0;
    if (owner < 0) return this.sharers.list(entry, into);
    into[0] = owner - 1;
    return 1;
  }

  isUnheld(entry: number): boolean {
    const owner = this.owners[entry];
    return owner === VACANT || (owner === SHARERS_ONLY && this.sharers.isEmpty(entry));
  }

  /** A quick test that implies `isUnheld`, and holds for private data. */
  isVacant(entry: number): boolean {
    return this.owners[entry] === VACANT;
  }

  private reserve(): void {
    this.owners = grownTable(this.owners, this.store.limit);
    this.sharers.reserve(this.store.limit);
  }
}
