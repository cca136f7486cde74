// A singly linked chain of copies. Chaiken, Fields, Kurihara and Agarwal, "Directory-Based Cache Coherence in
// Large-Scale Multiprocessors".
import { HREQ } from '../../parts/network/messages.js';
import type { BuiltInSharers, EngineEncoding } from '../../protocol/encoding.js';
import type { FanOut } from '../../protocol/fan-out.js';
import type { Level } from '../../protocol/level.js';
import { CacheList, passAlong } from './cache-list.js';

class Chain extends CacheList implements EngineEncoding {
  constructor(private readonly level: Level) {
    super(level.agents);
  }

  fanOut(): FanOut {
    return passAlong(this.level.network, 'last');
  }

  /** An evicted copy takes its pointer with it, so the copies behind it have to go too. Only the head tells the home. */
  leave(entry: number, agent: number, home: number): number[] | undefined {
    const position = this.members(entry).indexOf(agent);
    if (position < 0) return undefined;
    if (position === 0) this.level.network.send(HREQ, this.level.agentSites[agent], home);
    return this.cut(entry, position).slice(1);
  }
}

export const chained: BuiltInSharers = {
  name: 'chained',
  summary: 'A singly linked chain through the caches; a write walks it, and an eviction cuts off its tail.',
  displaces: true,
  invalidatedBy: 'caches',
  ignores: { 'timing.snoop': 'the home sends one snoop at most' },
  create: (level) => new Chain(level),
};
