import type { z } from 'zod';
import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import type { AddedCounters } from '../../config/policy.js';
import { NONE } from '../../parts/base/line-state.js';
import type { Level, LevelPolicy } from '../../protocol/level.js';
import type { Stage, Transaction } from '../../protocol/transaction.js';

export type BusyPolicy<Shape extends z.ZodRawShape = z.ZodRawShape> = LevelPolicy<Level, Stage | undefined, Shape>;

export class BusyTally {
  delayed = 0;
  delayCycles = 0;
  nacks = 0;
}

export const busyCounters = ({ shared }: Level): AddedCounters => ({ directory: { ...shared(BusyTally) } });

/** When a request that reached the home at `arrival` is served, if its line is busy until `free`. */
export type Admit = (transaction: Transaction, arrival: number, free: number) => number;

/**
 * A line is busy while its home waits for a reply. Transactions are atomic, so this decides only how long a request
 * that arrives meanwhile waits, and what that costs; the order of the requests stays.
 */
export class BusyLines implements Stage {
  static readonly scope: Scope = (code) => eval(code);

  // By entry: the line plus one, and its latest unbroken stretch of busy time.
  private lines = newTable(Float64Array, 0);
  private since = newTable(Float64Array, 0);
  private until = newTable(Float64Array, 0);

  constructor(
    private readonly level: Level,
    private readonly admit: Admit,
  ) {}

  close(transaction: Transaction, cycles: number): number {
    const { entry, line, held } = transaction;
    if (entry === NONE) return cycles;
    if (entry >= this.lines.length) this.reserve(2 * (entry + 1));
    const { moment, config } = this.level;
    const arrival = moment.now + transaction.arrival;
    // A core may be served up to a quantum out of turn; a request that is older still came before the stretch.
    const busy =
      this.lines[entry] === line + 1 && arrival < this.until[entry] && arrival >= this.since[entry] - config.quantum;
    const start = busy ? this.admit(transaction, arrival, this.until[entry]) : arrival;
    if (held > 0) {
      this.lines[entry] = line + 1;
      if (!busy) this.since[entry] = arrival;
      this.until[entry] = start + held;
    }
    if (!busy) return cycles;
    const delay = Math.round(start - arrival);
    const tally = this.level.shared(BusyTally);
    tally.delayed++;
    tally.delayCycles += delay;
    return cycles + delay;
  }

  private reserve(entries: number): void {
    this.lines = grownTable(this.lines, entries);
    this.since = grownTable(this.since, entries);
    this.until = grownTable(this.until, entries);
  }
}
