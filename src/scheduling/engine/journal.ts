/** A task was spawned: its kernel, its parent's id or -1, and its phase (-1 for a child, which has its parent's). */
export const SPAWNED = 0;
/** The task depends on another: that task's id. */
export const DEPENDS = 1;
/** The task was taken by a worker: its kernel, the worker, the time. */
export const STARTED = 2;
/** The task's kernel returned, threw or was skipped: its kernel, the worker, the time. */
export const ENDED = 3;
export const FAILED = 4;
export const SKIPPED = 5;
/** Plus the index of a queue: as STARTED, for a task stolen from that queue. */
export const STOLEN = 6;

const RECORD_DOUBLES = 5;
const PAGE_RECORDS = 4096;

/** A page of records. Its first word counts those that are complete. */
class Page {
  readonly count: Int32Array;
  readonly records: Float64Array;
  /** The next record to write, or to read. */
  position = 0;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.count = new Int32Array(buffer, 0, 1);
    this.records = new Float64Array(buffer, 8);
  }
}

/** One thread's log of what happened to tasks. A page is sent to the host when it is opened, and read as it fills. */
export class JournalWriter {
  private page: Page | undefined;

  constructor(private readonly send: (page: SharedArrayBuffer) => void) {}

  write(what: number, task: number, a: number, b: number, c: number): void {
    if (!this.page || this.page.position === PAGE_RECORDS) {
      this.page = new Page(new SharedArrayBuffer(8 * (1 + PAGE_RECORDS * RECORD_DOUBLES)));
      this.send(this.page.buffer);
    }
    const { records, count } = this.page;
    const at = this.page.position++ * RECORD_DOUBLES;
    records[at] = what;
    records[at + 1] = task;
    records[at + 2] = a;
    records[at + 3] = b;
    records[at + 4] = c;
    Atomics.store(count, 0, this.page.position);
  }
}

/** Reads every thread's records, each thread's in the order of writing. */
export class JournalReader {
  private pages: Page[] = [];

  get isOpen(): boolean {
    return this.pages.length > 0;
  }

  open(buffer: SharedArrayBuffer): void {
    this.pages.push(new Page(buffer));
  }

  read(visit: (what: number, task: number, a: number, b: number, c: number) => void): void {
    if (this.pages.length === 0) return;
    // A thread fills a page before it sends the next, so a later page of the same thread never overtakes.
    for (const page of this.pages.slice()) {
      const { records } = page;
      for (const count = Atomics.load(page.count, 0); page.position < count; ) {
        const at = page.position++ * RECORD_DOUBLES;
        visit(records[at], records[at + 1], records[at + 2], records[at + 3], records[at + 4]);
      }
    }
    this.pages = this.pages.filter(({ position }) => position < PAGE_RECORDS);
  }
}
