/**
 * Which lines have a directory entry. An entry is a small number that stays the same while its line is tracked.
 * `partition` is the home of the line, where one store stands for a separate directory at each home.
 */
export interface EntryStore {
  /** Entry numbers are below this. It may grow with an `insert`. */
  readonly limit: number;
  /** The entries that can be in use at once; Infinity if the store never evicts. */
  readonly capacity: number;
  /** The entry of a line or NONE, leaving the replacement order alone. */
  find(line: number, partition: number): number;
  /** As `find`, for a request: the entry becomes the most recently used. */
  use(line: number, partition: number): number;
  /** The entry that has to go before the line can have one, or NONE. */
  victim(line: number, partition: number): number;
  /** Only after `victim` returned NONE, or its entry was removed. */
  insert(line: number, partition: number): number;
  remove(entry: number): void;
  lineOf(entry: number): number;
}
