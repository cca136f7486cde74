/**
 * How the entries of one directory record the caches that share a line. It may record more than the true sharers,
 * never fewer. An exclusive owner is kept by the directory itself.
 */
export interface SharerEncoding {
  /** Bits in an entry, for the storage figure. */
  readonly bits: number;
  /** Makes room for entries 0 to `entries` - 1 and keeps those that exist. New entries are empty. */
  reserve(entries: number): void;
  /** Records a sharer, perhaps again. Returns another agent that it has dropped, which loses its copy, or -1. */
  add(entry: number, agent: number): number;
  /** Forgets a sharer, if the encoding can. */
  remove(entry: number, agent: number): void;
  clear(entry: number): void;
  /** Writes every agent that may hold the line into `into`, and returns how many there are. */
  list(entry: number, into: Int32Array): number;
  isEmpty(entry: number): boolean;
}
