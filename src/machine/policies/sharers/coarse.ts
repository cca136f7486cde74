// A coarse vector: one bit for each group of neighbouring caches.

import type { Scope } from '../../../compiler/subset/scope.js';
import { newTable } from '../../../compiler/subset/tables.js';
import { countOr } from '../../config/fields.js';
import { PresenceBits } from '../../parts/directory/presence-bits.js';
import type { SharerEncoding } from '../../parts/directory/sharer-encoding.js';
import type { BuiltInSharers } from '../../protocol/encoding.js';

const DEFAULT_BITS = 32;

export class CoarseVector implements SharerEncoding {
  static readonly scope: Scope = (code) => eval(code);

  readonly bits: number;
  private readonly groups: PresenceBits;
  private readonly listed: Int32Array;

  constructor(
    private readonly agents: number,
    private readonly group: number,
  ) {
    this.bits = Math.ceil(agents / group);
    this.groups = new PresenceBits(this.bits);
    this.listed = newTable(Int32Array, this.bits);
  }

  reserve(entries: number): void {
    this.groups.reserve(entries);
  }

  add(entry: number, agent: number): number {
    return this.groups.add(entry, Math.floor(agent / this.group));
  }

  /** Another cache of the group may still hold the line. */
  remove(entry: number, agent: number): void {
    if (this.group === 1) this.groups.remove(entry, agent);
  }

  clear(entry: number): void {
    this.groups.clear(entry);
  }

  list(entry: number, into: Int32Array): number {
    const { group, listed } = this;
    const groups = this.groups.list(entry, listed);
    let count = 0;
    for (let index = 0; index < groups; index++) {
      const end = Math.min(this.agents, (listed[index] + 1) * group);
      for (let agent = listed[index] * group; agent < end; agent++) into[count++] = agent;
    }
    return count;
  }

  isEmpty(entry: number): boolean {
    return this.groups.isEmpty(entry);
  }
}

const options = {
  group: countOr(1, 2048, ['auto'])
    .default('auto')
    .describe(`Caches that share a bit; auto is the fewest that fit ${DEFAULT_BITS} bits, and at least 2.`),
};

export const coarse: BuiltInSharers<typeof options> = {
  name: 'coarse',
  summary: 'One bit for each group of neighbouring caches.',
  options,
  create: ({ agents }, { group }) =>
    new CoarseVector(agents, group === 'auto' ? Math.max(2, Math.ceil(agents / DEFAULT_BITS)) : group),
};
