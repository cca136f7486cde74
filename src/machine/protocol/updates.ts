import { NONE } from '../parts/base/line-state.js';
import type { Payload } from '../parts/cache/versions.js';
import type { ControllerParts } from './controller-parts.js';
import type { Agent } from './parties.js';
import { Targets } from './transaction.js';

/** Hands a stored word to the sharers of a line, whose copies stay valid. */
export class Updates {
  private readonly holders: Int32Array;
  private readonly targets: Targets;

  constructor(
    private readonly parts: ControllerParts,
    private readonly agents: readonly Agent[],
  ) {
    this.holders = new Int32Array(parts.agentCount);
    this.targets = new Targets(parts.agentCount, parts.sharers.agentsPerMessage);
  }

  /** Updates every sharer but the writer, and lists them in `targets` for the flow to send its messages. */
  deliver(entry: number, line: number, payload: Payload, writer: number, targets: Targets): void {
    const { holders } = this;
    const { sharers, switches, tally } = this.parts;
    const count = sharers.list(entry, holders);
    for (let index = 0; index < count; index++) {
      const agent = this.agents[holders[index]];
      if (holders[index] === writer || switches?.filters(agent.site)) continue;
      const held = agent.receive(line, payload);
      targets.add(holders[index], agent.site, agent.snoopCycles, held);
    }
    tally.updates += targets.count;
    tally.uselessUpdates += targets.count - targets.holders;
  }

  /** The shared cache behind this directory has received an update. Returns the cycles to pass it on to the cores. */
  relay(line: number, payload: Payload): number {
    const { targets } = this;
    const { backing, directory, fanOut } = this.parts;
    const partition = backing.partitionOf(line);
    const entry = directory.store.find(line, partition);
    if (entry === NONE) return 0;
    targets.clear();
    this.deliver(entry, line, payload, NONE, targets);
    const home = backing.siteOf(line, partition);
    return targets.count === 0 ? 0 : fanOut.send(home, targets, home);
  }
}
