/**
 * Which lines have a directory entry. An entry is a small number that stays the same while its line is tracked.
 * `partition` is the home of the line, where one store stands for a separate directory at each home.
 */
export interface EntryStore {
  /** Entry numbers are below this. It may grow with an `insert`. */
  readonly limit: number;
  /** The entries that can be in use at once; Infinity if the store never evicts. */
  readonly capacity: number;
  /** For a store that changes its size: the most entries that it can have. */
  readonly fullCapacity?: number;
  /** The entry of a line or NONE, leaving the replacement order alone. */
  find(line: number, partition: number): number;
  /** As `find`, for a request: the entry becomes the most recently used. */
  use(line: number, partition: number): number;
  /** The entry that has to go, after `insert` has found no room for the line. */
  victim(line: number, partition: number): number;
  /** Gives the line an entry; NONE if another has to go first. */
  insert(line: number, partition: number): number;
  remove(entry: number): void;
  lineOf(entry: number): number;
  /** For a store that changes its size: does so if that is due, and returns the entries moved. `evict` must remove one. */
  adapt?(evict: (entry: number) => void): number;
  /** With `adapt`: the resizes so far, and the reads and writes, each weighed by the size at which it was made. */
  readonly resizes?: number;
  readonly weightedAccesses?: number;
  /** With `adapt`: weighs an access other than a `use` or an `insert`. */
  charge?(): void;
}
