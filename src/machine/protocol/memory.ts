import type { Scope } from '../../compiler/subset/scope.js';
import { cyclesPerByte, Queues } from '../parts/base/queues.js';
import { type Payload, share, VersionStore } from '../parts/base/versions.js';
import { Dram } from '../parts/memory/dram.js';
import type { Sites } from '../parts/network/sites.js';
import type { MachineContext } from './context.js';
import type { Backing } from './parties.js';

/** The memory of every node, each behind a controller with a queue, and a fixed latency or banks of DRAM. */
export class Memory implements Backing {
  static readonly scope: Scope = (code) => eval(code);

  readonly isCache = false;
  readonly exclusive = true;
  payload: Payload = undefined;
  /** Lines read, by whether the memory is on the node of the core that asked. */
  local = 0;
  remote = 0;
  writes = 0;
  /** The line that a home was last asked for. */
  requested = Number.NaN;
  readonly dram: Dram | undefined;
  private readonly controllers: Queues;
  private readonly lineCycles: number;
  private readonly latency: number;
  private readonly versions: VersionStore | undefined;

  constructor(
    private readonly context: MachineContext,
    private readonly sites: Sites,
    private readonly pageTable: { homeOf(line: number): number },
  ) {
    const { config, moment, check, layout } = context;
    this.controllers = new Queues(config.nodes.length, moment, config.quantum);
    this.lineCycles = config.lineSize * cyclesPerByte(config.memory.bandwidth, config.clock);
    this.latency = config.memory.latency;
    const { lineSize, pageSize, dram, quantum } = config;
    const common = { nodes: layout.nodes, lineSize, pageSize, latency: this.latency, burst: this.lineCycles };
    this.dram = dram.banks > 0 ? new Dram({ ...dram, ...common }, moment, quantum) : undefined;
    this.versions = check ? new VersionStore() : undefined;
  }

  partitionOf(line: number): number {
    return this.pageTable.homeOf(line);
  }

  siteOf(_line: number, node: number): number {
    return this.sites.ofMemory(node);
  }

  /** Memory holds every line. */
  prepare(line: number): number {
    this.requested = line;
    return 0;
  }

  read(line: number, node: number): number {
    const { moment, layout } = this.context;
    if (layout.nodeOfCore[moment.core] === node) this.local++;
    else this.remote++;
    moment.level = 'memory';
    this.requested = line;
    if (this.versions !== undefined) this.payload = this.versions.get(line);
    return this.serve(line, node, false);
  }

  write(line: number, node: number, payload: Payload): number {
    this.writes++;
    this.versions?.set(line, payload);
    return this.serve(line, node, true);
  }

  drop(): void {
    // Memory keeps a line whose entry is gone.
  }

  /** What memory holds of a line when the machine checks itself. Neither this nor `setVersions` is an access. */
  versionsOf(line: number): Payload {
    return this.versions?.get(line);
  }

  setVersions(line: number, payload: Payload): void {
    this.versions?.set(line, share(payload));
  }

  /** Keeps a controller busy with one line, and returns the cycles that it takes without queueing. */
  occupy(line: number, node: number, isCopy: boolean): number {
    if (this.dram !== undefined) return this.dram.access(line, node, isCopy);
    if (this.lineCycles > 0) this.controllers.use(node, this.lineCycles);
    return this.latency;
  }

  private serve(line: number, node: number, write: boolean): number {
    const { moment, observer } = this.context;
    observer?.memory?.(moment.core, line, node, write);
    return this.occupy(line, node, false);
  }
}
