// Adaptive directory reduction (ADR). Caheny, Alvarez, Valero, Moretó and Casas, "Runtime-Assisted Cache Coherence
// Deactivation in Task Parallel Programs", section III-D.

import type { Scope } from '../../../compiler/subset/scope.js';
import { NONE } from '../base/line-state.js';
import type { Replacement, Shape } from '../cache/tag-array.js';
import type { EntryStore } from './entry-store.js';
import { FixedStore } from './fixed-store.js';

const GROW_AT = 0.8;
const SHRINK_AT = 0.2;

/** A directory that doubles its sets when it is 80% full and halves them at 20%. The ways stay. */
export class AdaptiveStore implements EntryStore {
  static readonly scope: Scope = (code) => eval(code);

  readonly limit: number;
  resizes = 0;
  /** Reads and writes so far, each weighed by the square root of the share of the directory that was switched on. */
  weightedAccesses = 0;
  private active: FixedStore;
  private weight = Number.NaN;
  /** How many times the full size has been halved. */
  private halvings: number;
  private readonly mostHalvings: number;
  private inUse = 0;
  // An entry keeps its number when it moves to another slot.
  private entryOfSlot: Int32Array;
  private readonly slotOfEntry: Int32Array;
  private readonly partitionOfEntry: Int32Array;
  /** A stack of the entries that are not in use, from index `inUse` up. */
  private readonly spare: Int32Array;

  constructor(
    private readonly full: Shape,
    private readonly replacement: Replacement,
    private readonly partitions: number,
    fewestSets: number,
  ) {
    this.limit = full.sets * full.ways * partitions;
    this.mostHalvings = Math.max(0, Math.floor(Math.log2(full.sets / fewestSets)));
    // An empty directory would shrink all the way at once, so it starts there.
    this.halvings = this.mostHalvings;
    this.active = this.switchOn();
    this.entryOfSlot = new Int32Array(this.active.limit);
    this.slotOfEntry = new Int32Array(this.limit).fill(NONE);
    this.partitionOfEntry = new Int32Array(this.limit);
    this.spare = Int32Array.from({ length: this.limit }, (_, entry) => entry);
  }

  get fullCapacity(): number {
    return this.limit;
  }

  get capacity(): number {
    return this.active.capacity;
  }

  adapt(evict: (entry: number) => void): number {
    const { capacity } = this.active;
    if (this.inUse >= GROW_AT * capacity && this.halvings > 0) return this.resize(-1, evict);
    if (this.inUse <= SHRINK_AT * capacity && this.halvings < this.mostHalvings) return this.resize(1, evict);
    return 0;
  }

  find(line: number, partition: number): number {
    return this.entryAt(this.active.find(line, partition));
  }

  charge(): void {
    this.weightedAccesses += this.weight;
  }

  use(line: number, partition: number): number {
    this.charge();
    return this.entryAt(this.active.use(line, partition));
  }

  victim(line: number, partition: number): number {
    return this.entryAt(this.active.victim(line, partition));
  }

  insert(line: number, partition: number): number {
    const slot = this.active.insert(line, partition);
    if (slot === NONE) return NONE;
    this.charge();
    const entry = this.spare[this.inUse++];
    this.partitionOfEntry[entry] = partition;
    this.seat(entry, slot);
    return entry;
  }

  remove(entry: number): void {
    this.active.remove(this.slotOfEntry[entry]);
    this.slotOfEntry[entry] = NONE;
    this.spare[--this.inUse] = entry;
  }

  lineOf(entry: number): number {
    return this.active.lineOf(this.slotOfEntry[entry]);
  }

  private entryAt(slot: number): number {
    return slot === NONE ? NONE : this.entryOfSlot[slot];
  }

  private seat(entry: number, slot: number): void {
    this.entryOfSlot[slot] = entry;
    this.slotOfEntry[entry] = slot;
  }

  private switchOn(): FixedStore {
    const sets = Math.ceil(this.full.sets / 2 ** this.halvings);
    this.weight = Math.sqrt(sets / this.full.sets);
    return FixedStore.several(1, { sets, ways: this.full.ways }, this.replacement, this.partitions)[0];
  }

  private resize(step: number, evict: (entry: number) => void): number {
    const before = this.active;
    const weightBefore = this.weight;
    this.halvings += step;
    const after = this.switchOn();
    const moves: [entry: number, slot: number][] = [];
    for (let slot = 0; slot < before.limit; slot++) {
      const line = before.lineOf(slot);
      if (line === NONE) continue;
      const entry = this.entryOfSlot[slot];
      const moved = after.insert(line, this.partitionOfEntry[entry]);
      if (moved === NONE) evict(entry);
      else moves.push([entry, moved]);
    }
    this.entryOfSlot = new Int32Array(after.limit);
    for (const [entry, slot] of moves) this.seat(entry, slot);
    this.active = after;
    this.resizes++;
    // A move reads the old array and writes the new one.
    this.weightedAccesses += moves.length * (weightBefore + this.weight);
    return moves.length;
  }
}
