// A bit for each node while the sharers lie in one octant of 64 nodes, and a bit for each 8 nodes otherwise. Laudon
// and Lenoski, "The SGI Origin: A ccNUMA Highly Scalable Server", section 3.2.

import type { Scope } from '../../../compiler/subset/scope.js';
import { grownTable, newTable } from '../../../compiler/subset/tables.js';
import { trackedCaches } from '../../config/capacity.js';
import type { MachineConfig } from '../../config/schema.js';
import { NONE } from '../../parts/base/line-state.js';
import { PresenceBits } from '../../parts/directory/presence-bits.js';
import type { BuiltInSharers, EngineEncoding } from '../../protocol/encoding.js';

const SMALL_VECTOR = 16;
const VECTOR = 64;
const OCTANTS = 8;
/** Three for the octant, and one that says whether the vector is coarse. */
const MODE_BITS = 4;
const COARSE = -1;

/** Cores that stand for themselves count as nodes, unless the machine really has nodes of several. */
function cachesPerNode({ nodes, llc }: MachineConfig): number {
  const [{ length }] = nodes.map(({ cpus }) => cpus);
  return llc.size === 0 && nodes.length > 1 && nodes.every(({ cpus }) => cpus.length === length) ? length : 1;
}

class OriginVector implements EngineEncoding {
  static readonly scope: Scope = (code) => eval(code);

  readonly bits: number;
  private readonly vector = new PresenceBits(VECTOR);
  /** By entry: the octant that its vector describes, or COARSE. */
  private octants = newTable(Int32Array, 0);
  private readonly listed = newTable(Int32Array, VECTOR);

  constructor(
    private readonly agents: number,
    readonly agentsPerMessage: number,
  ) {
    const nodes = agents / agentsPerMessage;
    this.bits = nodes <= SMALL_VECTOR ? SMALL_VECTOR : nodes <= VECTOR ? VECTOR : VECTOR + MODE_BITS;
  }

  reserve(entries: number): void {
    this.vector.reserve(entries);
    this.octants = grownTable(this.octants, entries);
  }

  add(entry: number, agent: number): number {
    const node = Math.floor(agent / this.agentsPerMessage);
    const octant = Math.floor(node / VECTOR);
    if (this.vector.isEmpty(entry)) this.octants[entry] = octant;
    else if (this.octants[entry] !== octant && this.octants[entry] !== COARSE) this.coarsen(entry);
    this.vector.add(entry, this.octants[entry] === COARSE ? Math.floor(node / OCTANTS) : node % VECTOR);
    return NONE;
  }

  remove(entry: number, agent: number): void {
    const isExact = this.agentsPerMessage === 1 && this.octants[entry] === Math.floor(agent / VECTOR);
    if (isExact) this.vector.remove(entry, agent % VECTOR);
  }

  clear(entry: number): void {
    this.vector.clear(entry);
  }

  list(entry: number, into: Int32Array): number {
    const octant = this.octants[entry];
    const span = this.agentsPerMessage * (octant === COARSE ? OCTANTS : 1);
    const bits = this.vector.list(entry, this.listed);
    let count = 0;
    for (let index = 0; index < bits; index++) {
      const first = (Math.max(0, octant) * VECTOR + this.listed[index]) * span;
      for (let agent = first; agent < Math.min(this.agents, first + span); agent++) into[count++] = agent;
    }
    return count;
  }

  isEmpty(entry: number): boolean {
    return this.vector.isEmpty(entry);
  }

  private coarsen(entry: number): void {
    const { vector, listed } = this;
    const bits = vector.list(entry, listed);
    vector.clear(entry);
    for (const bit of listed.subarray(0, bits))
      vector.add(entry, Math.floor((this.octants[entry] * VECTOR + bit) / OCTANTS));
    this.octants[entry] = COARSE;
  }
}

export const origin: BuiltInSharers = {
  name: 'origin',
  summary: "The Origin's: a bit for each node within one octant of 64, and for each 8 nodes across octants.",
  refuse: (config) =>
    trackedCaches(config) / cachesPerNode(config) > OCTANTS * VECTOR
      ? `its vector covers ${OCTANTS * VECTOR} nodes; use fewer, or directory.sharers=coarse.`
      : undefined,
  create: ({ config, agents }) => new OriginVector(agents, cachesPerNode(config)),
};
