import type { Scope } from '../../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../../compiler/subset/tables.js';
import { NONE } from '../../../parts/base/line-state.js';
import { Pointers } from '../../../parts/directory/pointers.js';
import { PresenceBits } from '../../../parts/directory/presence-bits.js';
import type { SharerEncoding } from '../../../parts/directory/sharer-encoding.js';

// The modes of an entry. In the last two, a write traps.
export const NORMAL = 0;
export const OVERFLOWED = 1;
/** Sharers are no longer recorded, and a write invalidates everybody. */
export const BROADCAST = 2;

/** The local bit, and two for the mode. */
const FLAG_BITS = 3;

/** The storage of LimitLESS: pointers and a bit for the home's own cache in hardware, and a set in software. */
export abstract class ExtendedSets implements SharerEncoding {
  static readonly scope: Scope = (code) => eval(code);

  readonly bits: number;
  protected readonly hardware: Pointers;
  /** Every recorded sharer, wherever it is kept. */
  protected readonly all: PresenceBits;
  protected readonly software: PresenceBits;
  protected modes = newTable(Int32Array, 0);
  /** By entry: the agent that has the local bit. */
  protected locals = newTable(Int32Array, 0);
  private readonly listed: Int32Array;

  constructor(
    private readonly agents: number,
    pointers: number,
  ) {
    this.hardware = new Pointers(pointers);
    this.all = new PresenceBits(agents);
    this.software = new PresenceBits(agents);
    this.bits = this.hardware.bitsAmong(agents) + FLAG_BITS;
    this.listed = newTable(Int32Array, agents);
  }

  reserve(entries: number): void {
    for (const part of [this.hardware, this.all, this.software]) part.reserve(entries);
    this.modes = grownTable(this.modes, entries);
    this.locals = grownTable(this.locals, entries);
  }

  add(entry: number, agent: number): number {
    this.all.add(entry, agent);
    if (agent !== this.locals[entry] && !this.hardware.add(entry, agent)) this.overflow(entry, agent);
    return NONE;
  }

  /** Hardware cannot reach what software has recorded. */
  remove(entry: number, agent: number): void {
    this.hardware.remove(entry, agent);
    if (!this.software.has(entry, agent)) this.all.remove(entry, agent);
  }

  clear(entry: number): void {
    this.hardware.clear(entry);
    this.all.clear(entry);
    this.software.clear(entry);
    this.modes[entry] = NORMAL;
  }

  list(entry: number, into: Int32Array): number {
    if (this.modes[entry] !== BROADCAST) return this.all.list(entry, into);
    for (let agent = 0; agent < this.agents; agent++) into[agent] = agent;
    return this.agents;
  }

  isEmpty(entry: number): boolean {
    return this.modes[entry] !== BROADCAST && this.all.isEmpty(entry);
  }

  /** A remote reader has found every pointer in use. */
  protected abstract overflow(entry: number, agent: number): void;

  /** Copies the pointers and the reader into software. */
  protected spill(entry: number, agent: number): void {
    const { hardware, software } = this;
    for (let index = 0; index < hardware.count(entry); index++) software.add(entry, hardware.at(entry, index));
    software.add(entry, agent);
  }

  /** The recorded sharers, the home's own cache aside. */
  protected remoteSharers(entry: number): number {
    const local = this.locals[entry];
    return this.all.list(entry, this.listed) - (local !== NONE && this.all.has(entry, local) ? 1 : 0);
  }
}
