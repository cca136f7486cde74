import { NONE } from '../../parts/base/line-state.js';
import { bitsFor } from '../../parts/directory/pointers.js';
import type { SharerEncoding } from '../../parts/directory/sharer-encoding.js';
import { HRSP, SNP } from '../../parts/network/messages.js';
import type { Network } from '../../parts/network/network.js';
import type { FanOut } from '../../protocol/fan-out.js';

const NOBODY: readonly number[] = [];

/** Sharers as a list that runs through their caches. The home holds only the head, which is the newest reader. */
export class CacheList implements SharerEncoding {
  readonly bits: number;
  private readonly lists: (number[] | undefined)[] = [];

  constructor(agents: number) {
    this.bits = bitsFor(agents) + 1;
  }

  reserve(entries: number): void {
    this.lists.length = entries;
  }

  add(entry: number, agent: number): number {
    this.remove(entry, agent);
    this.lists[entry] ??= [];
    this.lists[entry].unshift(agent);
    return NONE;
  }

  remove(entry: number, agent: number): void {
    const position = this.members(entry).indexOf(agent);
    if (position >= 0) this.lists[entry]?.splice(position, 1);
  }

  clear(entry: number): void {
    this.lists[entry] = undefined;
  }

  list(entry: number, into: Int32Array): number {
    into.set(this.members(entry));
    return this.members(entry).length;
  }

  isEmpty(entry: number): boolean {
    return this.members(entry).length === 0;
  }

  /** Head first. */
  protected members(entry: number): readonly number[] {
    return this.lists[entry] ?? NOBODY;
  }

  /** Ends the list before `position`, and returns what it cut off. */
  protected cut(entry: number, position: number): number[] {
    return this.lists[entry]?.splice(position) ?? [];
  }
}

/** Each sharer passes the invalidation on to the next. The last one acknowledges, or every one does. */
export function passAlong(network: Network, acknowledges: 'last' | 'every'): FanOut {
  return {
    send(from, { sites, count, cycles }, collector) {
      let reached = 0;
      let acknowledged = 0;
      for (let index = 0; index < count; index++) {
        reached += network.send(SNP, index === 0 ? from : sites[index - 1], sites[index]) + cycles;
        if (acknowledges === 'last' && index < count - 1) continue;
        acknowledged = Math.max(acknowledged, reached + network.send(HRSP, sites[index], collector));
      }
      return acknowledged;
    },
  };
}
