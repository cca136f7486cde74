import type { Scope } from './specialise.js';

const WORD_BYTES = 4;
/** A Map holds at most 2^24 keys, so lines are stored in groups. */
const GROUP_LINES = 64;

/**
 * What a line holds when the machine checks itself: the version of each word, in place of its value. Caches and
 * messages pass these along as they would pass data. With checking off, every payload is undefined.
 */
export class LineVersions {
  /** True until a second place refers to this object; after that, a store has to copy it. */
  unshared = true;
  /** The line whose newest data this is known to be, or -1. It spares most checks a look-up. */
  newestOf = -1;

  /** A plain array: a typed one of this size lives off the heap, and is several times slower to copy and collect. */
  constructor(readonly words: number[]) {}
}

export type Payload = LineVersions | undefined;

/** Marks a payload as leaving the cache that wrote it. */
export function share(payload: Payload): Payload {
  if (payload !== undefined) payload.unshared = false;
  return payload;
}

/** The payload of every line of the address space. A line that was never set is at version 0. */
export class VersionStore {
  private readonly groups = new Map<number, Payload[]>();
  private readonly initial: LineVersions;

  constructor(lineSize: number) {
    this.initial = new LineVersions(Array.from({ length: Math.ceil(lineSize / WORD_BYTES) }, () => 0));
    this.initial.unshared = false;
  }

  get(line: number): LineVersions {
    return this.groups.get(Math.floor(line / GROUP_LINES))?.[line & (GROUP_LINES - 1)] ?? this.initial;
  }

  set(line: number, payload: Payload): void {
    const key = Math.floor(line / GROUP_LINES);
    let group = this.groups.get(key);
    if (group === undefined) {
      group = new Array<Payload>(GROUP_LINES).fill(undefined);
      this.groups.set(key, group);
    }
    group[line & (GROUP_LINES - 1)] = payload;
  }
}

/** Knows the newest version of every word, whatever the caches believe. Offsets and sizes are bytes within a line. */
export class VersionChecker {
  static readonly scope: Scope = (code) => eval(code);

  private readonly newest: VersionStore;
  private stores = 0;

  constructor(lineSize: number) {
    this.newest = new VersionStore(lineSize);
  }

  isStale(line: number, held: Payload, offset: number, size: number): boolean {
    if (held?.newestOf === line) return false;
    const newest = this.newest.get(line);
    if (held === newest) return false;
    if (held === undefined) return true;
    for (let word = firstWord(offset), end = endWord(offset, size); word < end; word++) {
      if (held.words[word] !== newest.words[word]) return true;
    }
    return false;
  }

  /** What a cache that holds `held` will hold after the next store, for a protocol that passes the store on. */
  preview(held: Payload, offset: number, size: number): Payload {
    return held && new LineVersions(held.words.slice().fill(this.stores + 1, firstWord(offset), endWord(offset, size)));
  }

  /** Returns what the storing cache holds afterwards. */
  store(line: number, held: Payload, offset: number, size: number): LineVersions {
    const newest = held?.newestOf === line ? held : this.newest.get(line);
    const version = ++this.stores;
    const updated = newest.unshared && held === newest ? newest : new LineVersions(newest.words.slice());
    for (let word = firstWord(offset), end = endWord(offset, size); word < end; word++) updated.words[word] = version;
    if (updated !== newest) {
      newest.newestOf = -1;
      updated.newestOf = line;
      this.newest.set(line, updated);
    }
    if (held === newest) return updated;
    // The cache wrote into an old copy: its other words stay old.
    const words = held?.words.slice() ?? newest.words.map(() => -1);
    return new LineVersions(words.fill(version, firstWord(offset), endWord(offset, size)));
  }
}

function firstWord(offset: number): number {
  return (offset / WORD_BYTES) | 0;
}

function endWord(offset: number, size: number): number {
  return ((offset + size + WORD_BYTES - 1) / WORD_BYTES) | 0;
}
