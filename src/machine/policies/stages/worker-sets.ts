import type { AddedCounters } from '../../config/policy.js';
import { NONE } from '../../parts/base/line-state.js';
import type { SharerEncoding } from '../../parts/directory/sharer-encoding.js';
import type { StagePolicy } from '../../protocol/level.js';
import { agentsAtSites, type Level } from '../../protocol/level.js';
import type { Stage, Transaction } from '../../protocol/transaction.js';

/** The directory's requests, as the worker-set model needs them. */
export class WorkerSetTally {
  /** By the sharers that a remote request met, the home's own cache aside. A read of an owned line is a write of 1. */
  reads: number[] = [];
  writes: number[] = [];
  /** Requests from the home's own cache and from others, and the cycles that they took. */
  local = { requests: 0, cycles: 0 };
  remote = { requests: 0, cycles: 0 };
}

class WorkerSetCensus implements Stage {
  private readonly tally: WorkerSetTally;
  private readonly agentAt: Int32Array;
  private readonly listed: Int32Array;
  private sharersMet = 0;

  constructor(
    private readonly level: Level,
    private readonly sharers: SharerEncoding,
  ) {
    this.tally = level.shared(WorkerSetTally);
    this.agentAt = agentsAtSites(level);
    this.listed = new Int32Array(level.agents);
  }

  open({ entry, home }: Transaction): void {
    const sharers = this.listed.subarray(0, entry === NONE ? 0 : this.sharers.list(entry, this.listed));
    this.sharersMet = sharers.length - (sharers.includes(this.agentAt[home]) ? 1 : 0);
  }

  close({ entry, agent, home, write, supplier }: Transaction, cycles: number): number {
    const isLocal = agent === this.agentAt[home];
    const side = isLocal ? this.tally.local : this.tally.remote;
    side.requests++;
    side.cycles += Math.round(cycles + this.level.moment.wait);
    const owned = supplier !== NONE && this.sharersMet === 0;
    // The home's own reads set the local bit, and its writes matter only if somebody else has a copy.
    if (entry === NONE || (isLocal && !owned && !(write && this.sharersMet > 0))) return cycles;
    const histogram = write || owned ? this.tally.writes : this.tally.reads;
    const size = owned ? 1 : this.sharersMet;
    while (histogram.length <= size) histogram.push(0);
    histogram[size]++;
    return cycles;
  }
}

export const workerSets: StagePolicy = {
  create: (level, sharers) => (level.config.directory.workerSets ? new WorkerSetCensus(level, sharers) : undefined),
  counters: ({ config, shared }): AddedCounters =>
    config.directory.workerSets ? { workerSets: structuredClone(shared(WorkerSetTally)) } : {},
};
