import { NONE } from '../parts/base/line-state.js';
import type { Payload } from '../parts/base/versions.js';
import type { ControllerParts } from './controller-parts.js';
import { Targets } from './transaction.js';

/** Hands a stored word to the sharers of a line, whose copies stay valid. */
export class Updates {
  private readonly holders: Int32Array;
  private readonly targets: Targets;

  constructor(private readonly parts: ControllerParts) {
    this.holders = new Int32Array(parts.agentSites.length);
    this.targets = new Targets(parts.agentSites.length, parts.sharers.agentsPerMessage);
  }

  /** Updates every sharer but the writer, and lists them in `targets` for the flow to send its messages. */
  deliver(entry: number, line: number, payload: Payload, writer: number, targets: Targets): void {
    const { holders } = this;
    const { sharers, switches, tally, agents, agentSites, firstCache } = this.parts;
    const count = sharers.list(entry, holders);
    for (let index = 0; index < count; index++) {
      const agent = holders[index];
      if (agent === writer || switches?.filters(agentSites[agent])) continue;
      const held = agents.receive(firstCache + agent, line, payload);
      targets.add(agent, agentSites[agent], agents.snoopCycles, held);
    }
    tally.updates += targets.count;
    tally.uselessUpdates += targets.count - targets.holders;
  }

  /** The shared cache behind this directory has received an update. Returns the cycles to pass it on to the cores. */
  relay(line: number, payload: Payload): number {
    const { targets } = this;
    const { backing, directory, fanOut } = this.parts;
    const partition = backing.partitionOf(line, this.parts.chip);
    const entry = directory.store.find(line, partition);
    if (entry === NONE) return 0;
    targets.clear();
    this.deliver(entry, line, payload, NONE, targets);
    const home = backing.siteOf(line, partition);
    return targets.count === 0 ? 0 : fanOut.send(home, targets, home);
  }
}
