import type { Ledger } from './ledger.js';
import { COLUMN } from './tally.js';

/** One ref on one core: the account that its accesses go to, and the commonest counts on their way to the ledger. */
export class RefStream {
  account = 0;
  /** Where its last line lay in the first-level and in the outermost shadow cache. */
  slot = 0;
  outerSlot = 0;
  /** Accesses that repeated the last stride, by whether that is less than a line. */
  shortStrides = 0;
  longStrides = 0;
  temporalHits = 0;
  spatialHits = 0;
  private ref = 0;
  /** The account holds for the addresses [from, to). NaN makes a field a double from the start. */
  private from = Number.NaN;
  private to = Number.NaN;

  serves(ref: number, address: number): boolean {
    return ref === this.ref && address >= this.from && address < this.to;
  }

  direct(ref: number, from: number, to: number, account: number): void {
    this.ref = ref;
    this.from = from;
    this.to = to;
    this.account = account;
  }

  forget(): void {
    this.to = Number.NaN;
  }

  settle(ledger: Ledger, core: number): void {
    const { account, shortStrides, longStrides, temporalHits, spatialHits } = this;
    if (shortStrides + longStrides > 0) {
      ledger.add(account, core, COLUMN.regular, shortStrides + longStrides);
      ledger.add(account, core, COLUMN.longStride, longStrides);
    }
    ledger.add(account, core, COLUMN.accesses, temporalHits + spatialHits);
    ledger.add(account, core, COLUMN.l1.temporalHits, temporalHits);
    ledger.add(account, core, COLUMN.l1.spatialHits, spatialHits);
    this.shortStrides = 0;
    this.longStrides = 0;
    this.temporalHits = 0;
    this.spatialHits = 0;
  }
}

/** One access of each iteration of a dense run, while it stays in one line. */
export class LaneStream extends RefStream {
  address = Number.NaN;
  stride = 0;
  size = 0;
  write = false;
}
