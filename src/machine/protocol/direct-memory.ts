import type { Scope } from '../../compiler/subset/scope.js';
import { EXCLUSIVE } from '../parts/base/line-state.js';
import type { Payload } from '../parts/base/versions.js';
import { DTC, DWB, HREQ } from '../parts/network/messages.js';
import type { Network } from '../parts/network/network.js';
import type { Memory } from './memory.js';
import type { Backing } from './parties.js';
import { type Request, UPGRADE, type Upstream } from './parties.js';

/** Memory as the only shared cache of a machine sees it: there is nobody to be coherent with. */
export class DirectMemory implements Upstream {
  static readonly scope: Scope = (code) => eval(code);

  readonly granted = EXCLUSIVE;
  payload: Payload = undefined;

  constructor(
    private readonly memory: Memory,
    private readonly network: Network,
    private readonly cache: Backing,
  ) {}

  request(_cache: number, line: number, request: Request): number {
    if (request === UPGRADE) return 0;
    const { memory, network } = this;
    const bank = this.cache.siteOf(line, 0);
    const node = memory.partitionOf(line);
    const controller = memory.siteOf(line, node);
    const cycles = network.send(HREQ, bank, controller) + memory.read(line, node) + network.send(DTC, controller, bank);
    this.payload = memory.payload;
    return cycles;
  }

  writeBack(_cache: number, line: number, payload: Payload): number {
    const { memory } = this;
    const node = memory.partitionOf(line);
    return (
      this.network.send(DWB, this.cache.siteOf(line, 0), memory.siteOf(line, node)) + memory.write(line, node, payload)
    );
  }

  update(cache: number, line: number, payload: Payload): number {
    return this.writeBack(cache, line, payload);
  }

  droppedClean(): void {
    // Memory keeps no record of this cache.
  }
}
