import { UsageError } from '../../../support/errors.js';
import type { MachineConfig } from '../../config/schema.js';
import { NONE } from '../../parts/base/line-state.js';
import type { SharerEncoding } from '../../parts/directory/sharer-encoding.js';
import type { SharerPolicy } from '../../protocol/encoding.js';

const METHODS = ['reserve', 'add', 'remove', 'clear', 'list', 'isEmpty'] as const;

/** A user's encoding, held to its contract: a slip in it becomes an error that names it, and not a wrong number. */
export class CheckedEncoding implements SharerEncoding {
  readonly bits: number;
  private readonly inner: SharerEncoding;
  /** By agent: the call of `list` that last named it. */
  private readonly listedIn: Float64Array;
  private lists = 0;

  constructor(
    private readonly policy: SharerPolicy,
    config: MachineConfig,
    private readonly agents: number,
  ) {
    if (typeof policy.create !== 'function') this.fail('it needs a name, a summary and a create function');
    const reason = policy.refuse?.(config);
    if (reason) throw new UsageError(`directory.sharers=${policy.name} does not fit this machine: ${reason}`);
    this.inner = policy.create({ config, agents }, {});
    const missing = METHODS.find((method) => typeof this.inner?.[method] !== 'function');
    if (missing) this.fail(`create returned no ${missing} method; an encoding has ${METHODS.join(', ')} and bits`);
    this.bits = this.inner.bits;
    if (!(this.bits >= 0 && Number.isFinite(this.bits))) this.fail(`bits is ${this.bits}; give the bits of an entry`);
    this.listedIn = new Float64Array(agents);
  }

  reserve(entries: number): void {
    this.inner.reserve(entries);
  }

  add(entry: number, agent: number): number {
    const displaced = this.inner.add(entry, agent);
    if (displaced !== NONE && (displaced === agent || !this.isAgent(displaced))) {
      this.fail(`add(${entry}, ${agent}) returned ${displaced}; return -1, or another agent that loses its copy`);
    }
    if (this.inner.isEmpty(entry)) this.fail(`entry ${entry} is empty right after add; record the agent`);
    return displaced;
  }

  remove(entry: number, agent: number): void {
    this.inner.remove(entry, agent);
  }

  clear(entry: number): void {
    this.inner.clear(entry);
  }

  list(entry: number, into: Int32Array): number {
    const count = this.inner.list(entry, into);
    if (count !== this.agents && !this.isAgent(count)) {
      this.fail(`list returned ${count}; return how many agents it wrote, at most ${this.agents}`);
    }
    this.lists++;
    for (const agent of into.subarray(0, count)) {
      if (!this.isAgent(agent) || this.listedIn[agent] === this.lists) {
        this.fail(`list wrote agent ${agent}; write each of 0 to ${this.agents - 1} at most once`);
      }
      this.listedIn[agent] = this.lists;
    }
    return count;
  }

  isEmpty(entry: number): boolean {
    return this.inner.isEmpty(entry);
  }

  private isAgent(agent: number): boolean {
    return Number.isInteger(agent) && agent >= 0 && agent < this.agents;
  }

  private fail(problem: string): never {
    throw new UsageError(`the sharer encoding "${this.policy.name}": ${problem}.`);
  }
}
