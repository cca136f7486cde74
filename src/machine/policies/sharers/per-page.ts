// Sharers recorded for a whole page, while data and ownership move by line. Sato, Amano and others, "A distributed
// shared memory controller for a massively parallel computer JUMP-1", section 2.
import { UsageError } from '../../../support/errors.js';
import { grown } from '../../../support/grow.js';
import { NONE } from '../../parts/base/line-state.js';
import { UnboundedStore } from '../../parts/directory/unbounded-store.js';
import type { EngineEncoding } from '../../protocol/encoding.js';
import { agentsAtSites, type Level } from '../../protocol/level.js';
import type { Stage, Transaction } from '../../protocol/transaction.js';

/**
 * Wraps any encoding that never drops a sharer. A cache that has touched a page stays recorded for all its lines. The
 * home's own cache has a tag on each line instead, since it would otherwise blur the record of every page.
 */
export class PerPage implements EngineEncoding, Stage {
  readonly stage = this;
  readonly bits: number;
  readonly agentsPerMessage: number | undefined;
  private readonly pages = new UnboundedStore();
  private readonly linesPerPage: number;
  private readonly agentAt: Int32Array;
  // By entry: its page's record, the agent at its home, and whether that agent shares the line.
  private records = new Int32Array(0);
  private homeAgents = new Int32Array(0);
  private sharedAtHome = new Int32Array(0);

  constructor(
    private readonly inner: EngineEncoding,
    level: Level,
  ) {
    this.linesPerPage = level.config.pageSize / level.config.lineSize;
    this.bits = 1 + inner.bits / this.linesPerPage;
    this.agentsPerMessage = inner.agentsPerMessage;
    this.agentAt = agentsAtSites(level);
    inner.reserve(this.pages.limit);
  }

  open({ entry, line, home }: Transaction): void {
    if (entry === NONE) return;
    const { pages } = this;
    const page = Math.floor(line / this.linesPerPage);
    let record = pages.find(page);
    if (record === NONE) {
      const { limit } = pages;
      record = pages.insert(page);
      if (pages.limit > limit) this.inner.reserve(pages.limit);
    }
    this.records[entry] = record;
    this.homeAgents[entry] = this.agentAt[home];
  }

  /** An owner has touched the page too. */
  plan({ entry, agent }: Transaction): void {
    if (entry !== NONE && agent !== this.homeAgents[entry]) this.add(entry, agent);
  }

  reserve(entries: number): void {
    this.records = grown(this.records, entries);
    this.homeAgents = grown(this.homeAgents, entries);
    this.sharedAtHome = grown(this.sharedAtHome, entries);
  }

  add(entry: number, agent: number): number {
    if (agent === this.homeAgents[entry]) {
      this.sharedAtHome[entry] = 1;
    } else if (this.inner.add(this.records[entry], agent) !== NONE) {
      throw new UsageError(
        'this sharer encoding drops sharers, so it cannot record pages; set directory.granularity=line.',
      );
    }
    return NONE;
  }

  remove(entry: number, agent: number): void {
    if (agent === this.homeAgents[entry]) this.clear(entry);
  }

  clear(entry: number): void {
    this.sharedAtHome[entry] = 0;
  }

  list(entry: number, into: Int32Array): number {
    const count = this.inner.list(this.records[entry], into);
    if (this.sharedAtHome[entry] === 0 || into.subarray(0, count).includes(this.homeAgents[entry])) return count;
    into[count] = this.homeAgents[entry];
    return count + 1;
  }

  isEmpty(entry: number): boolean {
    return this.sharedAtHome[entry] === 0 && this.inner.isEmpty(this.records[entry]);
  }
}
