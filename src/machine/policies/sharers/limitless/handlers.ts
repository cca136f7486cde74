import type { Scope } from '../../../../compiler/subset/scope.js';
import { newTable } from '../../../../compiler/subset/tables.js';
import { Queues } from '../../../parts/base/queues.js';
import { HRSP, SNP } from '../../../parts/network/messages.js';
import type { Level } from '../../../protocol/level.js';
import type { Targets } from '../../../protocol/transaction.js';
import { NULL_HANDLER, PER_INVALIDATION } from './costs.js';
import type { LimitlessOptions } from './options.js';

export class TrapTally {
  readTraps = 0;
  writeTraps = 0;
  ackTraps = 0;
  handlerCycles = 0;
  broadcasts = 0;
}

/** The processors, as the protocol's handlers use them: one handler at a time, at the cost of the program's time. */
export class Handlers {
  static readonly scope: Scope = (code) => eval(code);

  readonly tally: TrapTally;
  private readonly queues: Queues;
  private readonly blocks: boolean;
  /** By core: its latest blocking miss. A handler that runs meanwhile takes nothing from the program. */
  private readonly stalledFrom: Float64Array;
  private readonly stalledUntil: Float64Array;

  constructor(
    private readonly level: Level,
    private readonly options: LimitlessOptions,
  ) {
    const { config, moment } = level;
    this.tally = level.shared(TrapTally);
    this.queues = new Queues(config.cores, moment, config.quantum);
    this.blocks = config.core.outstanding <= 1;
    this.stalledFrom = newTable(Float64Array, config.cores);
    this.stalledUntil = newTable(Float64Array, config.cores);
  }

  /** What `traps` handlers cost on this machine, if on Alewife they take `measured` cycles together. */
  cost(traps: number, measured: number): number {
    const { handlerCycles, trapLatency } = this.options;
    return (handlerCycles === 'measured' ? measured : traps * handlerCycles) + traps * trapLatency;
  }

  /** Runs handlers beside the cache at `site`. The current access waits for those that are ahead of them. */
  run(site: number, cycles: number): void {
    const { moment, clocks, config, layout, network } = this.level;
    const core = site < config.cores ? site : layout.coresOfSocket[network.sites.socket[site]][0];
    this.tally.handlerCycles += cycles;
    this.queues.use(core, cycles);
    if (core === moment.core) return;
    const start = moment.now + moment.wait;
    const idle = Math.min(start + cycles, this.stalledUntil[core]) - Math.max(start, this.stalledFrom[core]);
    clocks[core] += cycles - Math.max(0, idle);
  }

  /** The current access takes `cycles`. */
  noteMiss(cycles: number): void {
    const { moment } = this.level;
    if (!this.blocks) return;
    this.stalledFrom[moment.core] = moment.now;
    this.stalledUntil[moment.core] = moment.now + moment.wait + cycles;
  }

  /** Invalidates through a tree whose inner nodes relay in software; the home counts the acknowledgments one by one. */
  broadcast(home: number, { sites, count, cycles }: Targets): number {
    const { network, config } = this.level;
    const { fanOut } = this.options;
    const leaves = new Float64Array(count);
    const acknowledged = new Float64Array(count);
    for (let index = 0; index < count; index++) {
      const parent = Math.floor(index / fanOut) - 1;
      const reached = (leaves[parent] ?? 0) + network.send(SNP, sites[parent] ?? home, sites[index]);
      acknowledged[index] = reached + cycles + network.send(HRSP, sites[index], home);
      const children = Math.min(fanOut, count - (index + 1) * fanOut);
      if (children <= 0) continue;
      const relay = this.cost(1, NULL_HANDLER + PER_INVALIDATION * children);
      this.run(sites[index], relay);
      leaves[index] = reached + relay;
    }
    return acknowledged.sort().reduce((before, arrival) => Math.max(before + config.timing.snoop, arrival));
  }
}
