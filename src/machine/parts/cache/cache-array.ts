import { INVALID, type LineState } from '../base/line-state.js';
import { type Replacement, TagArray } from './tag-array.js';
import { type Payload, share } from './versions.js';

export interface CacheShape {
  readonly size: number;
  readonly ways: number;
  readonly replacement: Replacement;
}

/** The lines of one cache: tags, states, NC bits and, when the machine checks itself, payloads. */
export class CacheArray {
  readonly tags: TagArray;
  readonly states: Uint8Array;
  readonly nonCoherent: Uint8Array;
  private readonly payloads: Payload[] | undefined;

  constructor({ size, ways, replacement }: CacheShape, lineSize: number, check: boolean) {
    this.tags = new TagArray({ sets: size / lineSize / ways, ways }, replacement);
    this.states = new Uint8Array(this.tags.slots);
    this.nonCoherent = new Uint8Array(this.tags.slots);
    this.payloads = check ? new Array<Payload>(this.tags.slots) : undefined;
  }

  /** The slot of a line or NONE, leaving the replacement order alone. */
  find(line: number): number {
    return this.tags.find(this.tags.setOf(line), line);
  }

  install(set: number, slot: number, line: number, state: LineState, nonCoherent: number): void {
    this.tags.install(set, slot, line);
    this.states[slot] = state;
    this.nonCoherent[slot] = nonCoherent;
  }

  remove(slot: number): void {
    this.tags.clear(slot);
    this.states[slot] = INVALID;
    this.nonCoherent[slot] = 0;
    this.setPayload(slot, undefined);
  }

  /** The payload for the cache's own core to read or write. */
  peekPayload(slot: number): Payload {
    return this.payloads?.[slot];
  }

  /** The payload for a message or another cache. */
  copyPayload(slot: number): Payload {
    return this.payloads === undefined ? undefined : share(this.payloads[slot]);
  }

  setPayload(slot: number, payload: Payload): void {
    if (this.payloads !== undefined) this.payloads[slot] = payload;
  }
}
