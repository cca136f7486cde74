import { UsageError } from '../support/errors.js';
import { BARRIER, EventBatch, type EventReader, LOCK, UNLOCK } from './events/batch.js';

export const ORDERS = ['interleaved', 'piped'] as const;
export type Order = (typeof ORDERS)[number];

interface Lane {
  readonly core: number;
  readonly reader: EventReader & { readonly name: string };
  /** The next event in the reader's batch. */
  at: number;
}

/**
 * Joins one file for each core into one order, as ccSIM does (Marathe, "Trace Based Performance Characterization and
 * Optimization"): `interleaved` takes one access from each core in turn; `piped` runs each core until it
 * releases a lock or has to wait.
 */
export class MergedReader implements EventReader {
  readonly batch = new EventBatch();
  readonly cores: number;
  private running: Lane[];
  private waiting: Lane[] = [];
  private turn = 0;
  /** A file that ended since the last barrier. Idle cores, whose files are empty, do not count. */
  private ended: Lane | undefined;
  private readonly started = new Set<Lane>();
  private readonly holders = new Map<number, Lane>();
  /** In a row; a whole round of them is a deadlock. */
  private blockedTurns = 0;

  constructor(
    private readonly readers: readonly Lane['reader'][],
    private readonly order: Order,
  ) {
    this.cores = readers.length;
    this.running = readers.map((reader, core) => ({ core, reader, at: 0 }));
  }

  async next(): Promise<boolean> {
    this.batch.length = 0;
    while (this.batch.hasRoom && this.running.length + this.waiting.length > 0) {
      const dry = this.copyEvents();
      if (dry) await this.refill(dry);
      else if (this.running.length === 0) this.passBarrier();
    }
    return this.batch.length > 0;
  }

  async close(): Promise<void> {
    for (const reader of this.readers) await reader.close();
  }

  /** Returns the lane whose turn it is, if its batch is used up. */
  private copyEvents(): Lane | undefined {
    const { batch, running } = this;
    const step = this.order === 'interleaved' ? 1 : 0;
    while (batch.hasRoom && running.length > 0) {
      if (this.turn >= running.length) this.turn = 0;
      const lane = running[this.turn];
      const from = lane.reader.batch;
      if (lane.at === from.length) return lane;
      const { at } = lane;
      const kind = from.kinds[at];
      if (kind >= LOCK && !this.passLock(lane, kind, from.addresses[at])) {
        this.turn++;
        continue;
      }
      this.blockedTurns = 0;
      lane.at++;
      if (kind === BARRIER) this.waiting.push(...running.splice(this.turn, 1));
      else {
        batch.push(kind, lane.core, from.addresses[at], from.sizes[at], from.refs[at]);
        this.turn += kind === UNLOCK ? 1 : step;
      }
    }
    return undefined;
  }

  /** False while another core holds the lock. */
  private passLock(lane: Lane, kind: number, id: number): boolean {
    const holder = this.holders.get(id);
    const lock = `lock ${id.toString(16)}`;
    if (kind === UNLOCK) {
      if (holder !== lane) throw new UsageError(`${lane.reader.name} releases ${lock}, which it does not hold`);
      return this.holders.delete(id);
    }
    if (holder && ++this.blockedTurns > this.running.length) {
      throw new UsageError(
        `${lane.reader.name} waits for ${lock}, which ${holder.reader.name} never releases in this order`,
      );
    }
    if (!holder) this.holders.set(id, lane);
    return !holder;
  }

  private async refill(lane: Lane): Promise<void> {
    lane.at = 0;
    this.blockedTurns = 0;
    if (await lane.reader.next()) {
      this.started.add(lane);
      return;
    }
    this.running.splice(this.turn, 1);
    if (this.started.has(lane)) this.ended = lane;
  }

  private passBarrier(): void {
    if (this.ended) {
      const [waiter, ended] = [this.waiting[0].reader.name, this.ended.reader.name];
      throw new UsageError(`${waiter} has a barrier that ${ended} never reaches; give every file the same number`);
    }
    this.batch.push(BARRIER, 0, 0, 0, 0);
    this.running = this.waiting.sort((a, b) => a.core - b.core);
    this.waiting = [];
    this.turn = 0;
  }
}
