import type { Move } from '../../scheduling/policy/planning/plan.js';
import type { SchedulingPolicy } from '../../scheduling/policy/scheduling-policy.js';
import type { Topology } from '../../topology/topology.js';
import type { HostReport } from './host-report.js';
import { loadNuma, type Numa } from './numa.js';

/** Each range with a policy of its own is a mapping, and Linux allows a process about 65,000. */
const MOST_LASTING_RANGES = 8192;

const ADOPTED_STAY = 'The pages of adopted arrays stay where they are.';
const notInterleaved = (why: string): string => `Pages are not interleaved: ${why}.`;
const notMoved = (why: string): string => `The plan places tasks, but moves no pages: ${why}.`;

/** Pins workers and places pages where the system allows it, and keeps account of where it did not. */
export class Affinity {
  private readonly pinned: (number | null)[];
  private readonly notes = new Set<string>();
  private interleaving: { numa: Numa; nodeIds: number[] } | undefined;
  /** Under `graph`: the calls, or why plans place no pages. */
  private placing: Numa | string | undefined;
  private placedRanges = 0;
  private readonly adopted = new WeakSet<ArrayBufferLike>();

  constructor(
    private readonly topology: Topology,
    private readonly host: Topology,
    private readonly seats: readonly { cpu: number }[],
    readonly pins: boolean,
  ) {
    this.pinned = seats.map(() => null);
  }

  async prepare(policy: SchedulingPolicy): Promise<void> {
    const idOf = (node: number): number => this.topology.nodes[node].id;
    if (policy.settings.regime === 'graph' && policy.queues > 1) {
      this.placing = await this.numaFor(policy.queuesWithMemory.map((queue) => idOf(policy.queueNodes[queue])));
    }
    const nodeIds = policy.interleavedNodes()?.map(idOf);
    if (!nodeIds) return;
    const numa = await this.numaFor(nodeIds);
    if (typeof numa === 'string') this.notes.add(notInterleaved(numa));
    else this.interleaving = { numa, nodeIds };
  }

  cpuFor(worker: number): number | undefined {
    if (!this.pins) return undefined;
    const { cpu } = this.seats[worker];
    if (this.host.nodes.some(({ cpus }) => cpus.includes(cpu))) return cpu;
    this.notes.add('Some workers are not pinned: this process may not use their CPUs.');
    return undefined;
  }

  started(worker: number, pinProblem: string | undefined): void {
    this.pinned[worker] = pinProblem ? null : (this.cpuFor(worker) ?? null);
    if (pinProblem) this.notes.add(`Some workers are not pinned: ${pinProblem}.`);
  }

  placePages(buffer: ArrayBufferLike, adopted: boolean): void {
    if (adopted) this.adopted.add(buffer);
    if (!this.interleaving) return;
    if (adopted) {
      this.notes.add(ADOPTED_STAY);
      return;
    }
    const problem = this.interleaving.numa.interleave(buffer, this.interleaving.nodeIds);
    if (!problem) return;
    this.notes.add(notInterleaved(problem));
    this.interleaving = undefined;
  }

  /** A page goes with the move that holds its middle. */
  move({ storage: { buffer }, offset, bytes, node }: Move): void {
    const numa = this.placing;
    if (typeof numa === 'string') this.notes.add(notMoved(numa));
    if (!buffer || typeof numa !== 'object') return;
    if (this.adopted.has(buffer)) {
      this.notes.add(ADOPTED_STAY);
      return;
    }
    const nearestPage = (at: number): number => numa.pageSize * Math.round(at / numa.pageSize);
    const [from, to] = [nearestPage(offset), Math.min(nearestPage(offset + bytes), buffer.byteLength)];
    if (from >= to) return;
    const pages = new Uint8Array(buffer, from, to - from);
    const problem = numa.place(pages, this.topology.nodes[node].id, this.placedRanges < MOST_LASTING_RANGES);
    if (problem === undefined) this.placedRanges++;
    else {
      this.placing = problem;
      this.notes.add(notMoved(problem));
    }
  }

  report(): Pick<HostReport, 'pinned' | 'pages' | 'plannedRanges' | 'notes'> {
    return {
      pinned: [...this.pinned],
      pages: this.interleaving ? 'interleaved' : 'first-touch',
      ...(this.placedRanges > 0 && { plannedRanges: this.placedRanges }),
      notes: [...this.notes],
    };
  }

  private async numaFor(nodeIds: readonly number[]): Promise<Numa | string> {
    const missing = nodeIds.find((id) => !this.host.nodes.some((node) => node.id === id && node.memory > 0));
    return missing === undefined ? loadNuma() : `this computer has no memory on a node ${missing}`;
  }
}
