// Open-page DRAM with first-come, first-served queues. Awasthi, Nellans, Sudan, Balasubramonian and Davis, "Handling
// the Problems and Opportunities Posed by Multiple On-Chip Memory Controllers", section 2.

import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import type { Moment } from '../base/moment.js';
import { PageMap } from '../base/page-map.js';
import { Queues } from '../base/queues.js';

/** Nanojoules for an access, from Table 3 of the paper. */
const ENERGY = { hit: 1.1, empty: 21.8, conflict: 41.1 };
const CLOSED = -1;

type Count = 'rowHits' | 'rowEmpty' | 'rowConflicts' | 'requests' | 'queueCycles' | 'serviceCycles';

/** What one controller has served, reads and writes together. */
export class ControllerTally {
  rowHits = 0;
  rowEmpty = 0;
  rowConflicts = 0;
  /** The accesses that were not part of a page's copy. */
  requests = 0;
  /** Summed over the requests: waiting for the bank or the channel, and being served. */
  queueCycles = 0;
  serviceCycles = 0;

  get accesses(): number {
    return this.rowHits + this.rowEmpty + this.rowConflicts;
  }

  get energy(): number {
    return this.rowHits * ENERGY.hit + this.rowEmpty * ENERGY.empty + this.rowConflicts * ENERGY.conflict;
  }

  /** What was served after `earlier` was copied from this tally. */
  since(earlier: ControllerTally): ControllerTally {
    const difference = new ControllerTally();
    for (const key of Object.keys(difference) as Count[]) difference[key] = this[key] - earlier[key];
    return difference;
  }

  copy(): ControllerTally {
    return Object.assign(new ControllerTally(), this);
  }
}

export interface DramShape {
  readonly nodes: number;
  readonly banks: number;
  readonly rowSize: number;
  readonly lineSize: number;
  readonly pageSize: number;
  /** Cycles: for any access, those added by the state of its row, and those for which a line holds the channel. */
  readonly latency: number;
  readonly hitLatency: number;
  readonly emptyLatency: number;
  readonly conflictLatency: number;
  readonly burst: number;
}

/** The banks and the channel of every node's controller. */
export class Dram {
  static readonly scope: Scope = (code) => eval(code);

  /** By node. */
  readonly tallies: ControllerTally[];
  private readonly openRows: Float64Array;
  private readonly banks: Queues;
  private readonly channels: Queues;

  /** Where each frame lies in its node's memory, in pages. A node hands out its memory in order of first use. */
  private readonly positions = new PageMap<number>();
  private readonly used: Float64Array;

  constructor(
    private readonly shape: DramShape,
    private readonly moment: Moment,
    quantum: number,
  ) {
    const { nodes, banks } = shape;
    this.tallies = Array.from({ length: nodes }, () => new ControllerTally());
    this.openRows = newTable(Float64Array, nodes * banks).fill(CLOSED);
    this.banks = new Queues(this.openRows.length, moment, quantum);
    this.channels = new Queues(nodes, moment, quantum);
    this.used = newTable(Float64Array, nodes);
  }

  /** Reads or writes a line, and returns the cycles that this takes without queueing. */
  access(line: number, node: number, isCopy: boolean): number {
    const { shape } = this;
    const tally = this.tallies[node];
    const row = this.rowOf(line, node);
    const bank = node * shape.banks + bankOf(row, shape.banks);
    let cycles = shape.hitLatency;
    if (this.openRows[bank] === row) {
      tally.rowHits++;
    } else if (this.openRows[bank] === CLOSED) {
      tally.rowEmpty++;
      cycles = shape.emptyLatency;
    } else {
      tally.rowConflicts++;
      cycles = shape.conflictLatency;
    }
    this.openRows[bank] = row;
    // Reads of an open row are pipelined, so a bank is busy only while it changes rows and sends its data.
    const waited = this.queue(node, bank, cycles - shape.hitLatency + this.shape.burst);
    if (!isCopy) {
      tally.requests++;
      tally.queueCycles += waited;
      tally.serviceCycles += shape.latency + cycles;
    }
    return shape.latency + cycles;
  }

  /** Returns the wait at this controller alone. */
  private queue(node: number, bank: number, bankCycles: number): number {
    const { moment } = this;
    const elsewhere = moment.wait;
    moment.wait = 0;
    this.banks.use(bank, bankCycles);
    this.channels.use(node, this.shape.burst);
    const here = moment.wait;
    moment.wait = Math.max(elsewhere, here);
    return here;
  }

  private rowOf(line: number, node: number): number {
    const { lineSize, pageSize, rowSize } = this.shape;
    const linesPerPage = pageSize / lineSize;
    const frame = Math.floor(line / linesPerPage);
    const position = this.positions.get(frame) ?? this.positions.add(frame, this.used[node]++);
    return Math.floor((position * pageSize + (line - frame * linesPerPage) * lineSize) / rowSize);
  }
}

/**
 * Every digit of the row's number in base `banks` counts, as under a controller's bank hashing. With the last digit
 * alone, streams that lie a round number of rows apart would share one bank all the way.
 */
function bankOf(row: number, banks: number): number {
  let digits = 0;
  for (let rest = row; rest > 0 && banks > 1; rest = Math.floor(rest / banks)) digits += rest % banks;
  return digits % banks;
}
