import { type Payload, VersionStore } from '../cache/versions.js';
import type { MachineContext } from '../context.js';
import { cyclesPerByte, Queues } from '../network/queues.js';
import type { Sites } from '../network/sites.js';
import type { Backing } from '../protocol/parties.js';
import type { PageTable } from './page-table.js';

/** The memory of every node, each behind a controller with a fixed latency and a queue. */
export class Memory implements Backing {
  readonly isCache = false;
  readonly exclusive = true;
  payload: Payload = undefined;
  /** Lines read, by whether the memory is on the node of the core that asked. */
  local = 0;
  remote = 0;
  writes = 0;
  private readonly controllers: Queues;
  private readonly lineCycles: number;
  private readonly latency: number;
  private readonly versions: VersionStore | undefined;

  constructor(
    private readonly context: MachineContext,
    private readonly sites: Sites,
    private readonly pageTable: PageTable,
  ) {
    const { config, moment, check } = context;
    this.controllers = new Queues(config.nodes.length, moment, config.quantum);
    this.lineCycles = config.lineSize * cyclesPerByte(config.memory.bandwidth, config.clock);
    this.latency = config.memory.latency;
    this.versions = check ? new VersionStore(config.lineSize) : undefined;
  }

  partitionOf(line: number): number {
    return this.pageTable.homeOf(line);
  }

  siteOf(_line: number, node: number): number {
    return this.sites.ofMemory(node);
  }

  /** Memory holds every line. */
  prepare(): number {
    return 0;
  }

  read(line: number, node: number): number {
    const { moment, layout } = this.context;
    if (layout.nodeOfCore[moment.core] === node) this.local++;
    else this.remote++;
    moment.level = 'memory';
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

  private serve(line: number, node: number, write: boolean): number {
    const { moment, observer } = this.context;
    if (this.lineCycles > 0) this.controllers.use(node, this.lineCycles);
    observer?.memory?.(moment.core, line, node, write);
    return this.latency;
  }
}
