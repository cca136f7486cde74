import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import { INVALID, type LineState } from '../base/line-state.js';
import { type Payload, share } from '../base/versions.js';
import { type Replacement, TagArray } from './tag-array.js';

const CHUNK = 2 ** 16;

export interface CacheShape {
  readonly size: number;
  readonly ways: number;
  readonly replacement: Replacement;
}

export interface CacheFeatures {
  readonly lineSize: number;
  /** The caches of this shape, such as one for each core. */
  readonly units: number;
  /** Whether lines carry the versions of their words. */
  readonly check: boolean;
  readonly hasNonCoherent: boolean;
}

/** The lines of all the caches of one level: tags, states and, where the machine has them, NC bits and payloads. */
export class CacheArray extends TagArray {
  static override readonly scope: Scope = (code) => eval(code);

  private readonly check: boolean;
  private readonly hasNonCoherent: boolean;
  private readonly states: Uint8Array;
  /** 0 for a coherent line, and otherwise 1 plus the hardware thread that fetched it. */
  private readonly nonCoherent: Uint8Array;
  /** In chunks, which take memory only once they are used. */
  private readonly payloads: Payload[][];

  constructor({ size, ways, replacement }: CacheShape, { lineSize, units, check, hasNonCoherent }: CacheFeatures) {
    super({ sets: size / lineSize / ways, ways }, replacement, units);
    this.check = check;
    this.hasNonCoherent = hasNonCoherent;
    this.states = newTable(Uint8Array, this.slots);
    this.nonCoherent = newTable(Uint8Array, hasNonCoherent ? this.slots : 0);
    this.payloads = check ? [new Array<Payload>(Math.min(this.slots, CHUNK))] : [];
  }

  /** The slot of a line in one cache, or NONE. It leaves the replacement order alone. */
  lookUp(unit: number, line: number): number {
    return this.find(this.setOf(line, unit), line);
  }

  stateAt(slot: number): LineState {
    return this.states[slot];
  }

  setState(slot: number, state: LineState): void {
    this.states[slot] = state;
  }

  isNonCoherent(slot: number): boolean {
    return this.hasNonCoherent && this.nonCoherent[slot] !== 0;
  }

  isNonCoherentFor(slot: number, thread: number): boolean {
    return this.nonCoherent[slot] === thread + 1;
  }

  /** A non-coherent line is thread 0's, until this says otherwise. */
  setThread(slot: number, thread: number): void {
    this.nonCoherent[slot] = thread + 1;
  }

  fill(slot: number, line: number, state: LineState, isNonCoherent: boolean): void {
    this.install(slot, line);
    this.states[slot] = state;
    if (this.hasNonCoherent) this.nonCoherent[slot] = isNonCoherent ? 1 : 0;
  }

  remove(slot: number): void {
    this.clear(slot);
    this.states[slot] = INVALID;
    if (this.hasNonCoherent) this.nonCoherent[slot] = 0;
    this.setPayload(slot, undefined);
  }

  /** The payload for the cache's own core to read or write. */
  peekPayload(slot: number): Payload {
    return this.check ? this.payloads[(slot / CHUNK) | 0]?.[slot & (CHUNK - 1)] : undefined;
  }

  /** The payload for a message or another cache. */
  copyPayload(slot: number): Payload {
    return this.check ? share(this.peekPayload(slot)) : undefined;
  }

  setPayload(slot: number, payload: Payload): void {
    if (this.check) this.keep(slot, payload);
  }

  private keep(slot: number, payload: Payload): void {
    const chunk = (slot / CHUNK) | 0;
    this.payloads[chunk] ??= new Array<Payload>(CHUNK);
    this.payloads[chunk][slot & (CHUNK - 1)] = payload;
  }
}
