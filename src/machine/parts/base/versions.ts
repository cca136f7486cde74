import type { Scope } from '../../../compiler/subset/scope.js';
import { shifted } from '../../../compiler/subset/whole.js';

const WORD_BYTES = 4;
/** A Map holds at most 2^24 keys, so lines are stored in groups. */
const GROUP_BITS = 6;
const GROUP_LINES = 1 << GROUP_BITS;

/**
 * What a line holds when the machine checks itself: the version of each word, in place of its value. Caches and
 * messages pass these along as they would pass data. With checking off, every payload is undefined.
 */
export class LineVersions {
  /** True until a second place refers to this object; after that, a store has to copy it. */
  unshared = true;
  /** The line whose newest data this is known to be, or -1. It spares most checks a look-up. */
  newestOf = -1;

  /**
   * Words from `first` up to `end` have `version`, and the others what `rest` says. Most lines are written from end to
   * end, and so never need a list. No two objects share one.
   */
  constructor(
    private readonly version: number,
    private first: number,
    private end: number,
    private rest: number | number[],
  ) {}

  at(word: number): number {
    if (word >= this.first && word < this.end) return this.version;
    return typeof this.rest === 'number' ? this.rest : this.rest[word];
  }

  /** A copy, in which some of the line's `words` have a new version. */
  with(version: number, first: number, end: number, words: number): LineVersions {
    const isUniform = this.end - this.first === words || (this.first === this.end && typeof this.rest === 'number');
    return new LineVersions(version, first, end, isUniform ? this.at(0) : this.list(words));
  }

  /** A further store, while it is unshared. Nobody has seen its own version yet, so that can serve again. */
  overwrite(first: number, end: number, words: number): void {
    if (first <= this.end && end >= this.first) {
      this.first = Math.min(this.first, first);
      this.end = Math.max(this.end, end);
      return;
    }
    if (typeof this.rest === 'number') this.rest = this.list(words);
    for (let word = first; word < end; word++) this.rest[word] = this.version;
  }

  /** A plain array: a typed one of this size lives off the heap, and is several times slower to make and collect. */
  private list(words: number): number[] {
    const list = new Array<number>(words);
    for (let word = 0; word < words; word++) list[word] = this.at(word);
    return list;
  }
}

export type Payload = LineVersions | undefined;

/** Marks a payload as leaving the cache that wrote it. */
export function share(payload: Payload): Payload {
  if (payload !== undefined) payload.unshared = false;
  return payload;
}

/** One object for memory and the checker alike, so that they agree by identity until the first store. */
const INITIAL = share(new LineVersions(0, 0, 0, 0)) as LineVersions;

/** The payload of every line of the address space. A line that was never set is at version 0. */
export class VersionStore {
  private readonly groups = new Map<number, Payload[]>();

  get(line: number): LineVersions {
    return this.groups.get(shifted(line, GROUP_BITS))?.[line & (GROUP_LINES - 1)] ?? INITIAL;
  }

  set(line: number, payload: Payload): void {
    const key = shifted(line, GROUP_BITS);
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

  private readonly newest = new VersionStore();
  private readonly words: number;
  private stores = 0;

  constructor(lineSize: number) {
    this.words = endWord(0, lineSize);
  }

  isStale(line: number, held: Payload, offset: number, size: number): boolean {
    return held?.newestOf !== line && this.differs(this.newest.get(line), held, offset, size);
  }

  /** What a cache that holds `held` will hold after the next store, for a protocol that passes the store on. */
  preview(held: Payload, offset: number, size: number): Payload {
    return share(held)?.with(this.stores + 1, firstWord(offset), endWord(offset, size), this.words);
  }

  /** Returns what the storing cache holds afterwards. */
  store(line: number, held: Payload, offset: number, size: number): LineVersions {
    if (held?.newestOf !== line || !held.unshared)
      return this.storeAnew(line, held, firstWord(offset), endWord(offset, size));
    held.overwrite(firstWord(offset), endWord(offset, size), this.words);
    return held;
  }

  private differs(newest: LineVersions, held: Payload, offset: number, size: number): boolean {
    if (held === undefined || held === newest) return held !== newest;
    for (let word = firstWord(offset); word < endWord(offset, size); word++) {
      if (held.at(word) !== newest.at(word)) return true;
    }
    return false;
  }

  private storeAnew(line: number, held: Payload, first: number, end: number): LineVersions {
    const newest = held?.newestOf === line ? held : this.newest.get(line);
    const version = ++this.stores;
    const updated = newest.with(version, first, end, this.words);
    newest.newestOf = -1;
    updated.newestOf = line;
    this.newest.set(line, updated);
    if (held === newest) return updated;
    // The cache wrote into an old copy: its other words stay old.
    return held?.with(version, first, end, this.words) ?? new LineVersions(version, first, end, -1);
  }
}

function firstWord(offset: number): number {
  return (offset / WORD_BYTES) | 0;
}

function endWord(offset: number, size: number): number {
  return ((offset + size + WORD_BYTES - 1) / WORD_BYTES) | 0;
}
