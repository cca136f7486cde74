import type { Scope } from '../../compiler/subset/scope.js';
import { newTable } from '../../compiler/subset/tables.js';
import { INVALID, type LineState, NONE } from '../parts/base/line-state.js';

/** The sites that get one and the same message, in the order in which it reaches them. */
export class Targets {
  static readonly scope: Scope = (code) => eval(code);

  readonly sites: Int32Array;
  count = 0;
  /** The targets that turned out to hold the line. */
  holders = 0;
  /** What the slowest took to look. */
  cycles = 0;
  private lastGroup = NONE;
  private lastHeld = false;

  /** Each run of `agentsPerMessage` agents gets one message between them. */
  constructor(
    agents: number,
    private readonly agentsPerMessage = 1,
  ) {
    this.sites = newTable(Int32Array, agents);
  }

  clear(): void {
    this.count = 0;
    this.holders = 0;
    this.cycles = 0;
    this.lastGroup = NONE;
  }

  add(agent: number, site: number, cycles: number, held: boolean): void {
    const group = this.agentsPerMessage === 1 ? agent : (agent / this.agentsPerMessage) | 0;
    if (group !== this.lastGroup) {
      this.sites[this.count++] = site;
      this.lastGroup = group;
      this.lastHeld = false;
    }
    if (held && !this.lastHeld) {
      this.holders++;
      this.lastHeld = true;
    }
    if (cycles > this.cycles) this.cycles = cycles;
  }
}

/** What one request did to the caches, in sites and cycles. The controller fills it in, and reuses it. */
export class Transaction {
  static readonly scope: Scope = (code) => eval(code);

  line = 0;
  partition = 0;
  /** NONE for a line that the directory does not track. */
  entry = NONE;
  agent = NONE;
  write = false;
  /** False for an upgrade or an update. */
  needsData = false;
  requester = NONE;
  home = NONE;
  /** Cycles at the home before it can act. */
  lookup = 0;
  /** Cycles for the home to read the data; 0 when it did not. */
  fetch = 0;
  /** The owner or forwarder that was asked for the data, or NONE. The two fields after it count only if one was. */
  supplier = NONE;
  /** The state that it had. INVALID means that it had dropped the line. */
  supplierState: LineState = INVALID;
  supplierCycles = 0;
  /** Whether the requester's data is the supplier's, and not the home's. */
  supplied = false;
  /** Whether the supplier is a cache that the directory does not track, and asks only to be sure. */
  probe = false;

  // The flow fills these in.
  /** Cycles until the request reaches the home. */
  arrival = 0;
  /** Cycles from then until the home has the last reply that it waits for; 0 if it waits for none. */
  held = 0;

  /** `targets` are the other sharers, which were invalidated or updated. */
  constructor(readonly targets: Targets) {}
}

/** Takes part in every transaction of one controller, beside the flow: a trap handler, a queue, a profile. */
export interface Stage {
  /** The entry is found, and no state has changed yet. */
  open?(transaction: Transaction): void;
  /** The states have changed, and no message has been sent yet. */
  plan?(transaction: Transaction): void;
  /** The flow has taken `cycles`. Returns what the requester waits in all. */
  close?(transaction: Transaction, cycles: number): number;
}

/** Several stages as one, in order. */
export class Stages {
  static readonly scope: Scope = (code) => eval(code);

  /** Undefined if there is none, so that the usual miss has no trace of them. */
  static of(given: readonly (Stage | undefined)[]): Stages | undefined {
    const [first, ...rest] = given.filter((stage) => stage !== undefined);
    return first && new Stages(first, Stages.of(rest));
  }

  // Compiled code would have to ask JavaScript each time, if the stage has no scope.
  private readonly opens: boolean;
  private readonly plans: boolean;
  private readonly closes: boolean;

  // A chain and no list, so that each link calls one known stage.
  private constructor(
    private readonly first: Stage,
    private readonly rest: Stages | undefined,
  ) {
    this.opens = first.open !== undefined;
    this.plans = first.plan !== undefined;
    this.closes = first.close !== undefined;
  }

  open(transaction: Transaction): void {
    if (this.opens) this.first.open?.(transaction);
    this.rest?.open(transaction);
  }

  plan(transaction: Transaction): void {
    if (this.plans) this.first.plan?.(transaction);
    this.rest?.plan(transaction);
  }

  close(transaction: Transaction, cycles: number): number {
    const total = this.closes ? +(this.first.close?.(transaction, cycles) as number) : cycles;
    return this.rest?.close(transaction, total) ?? total;
  }
}
