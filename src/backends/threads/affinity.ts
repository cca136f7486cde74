import type { SchedulingPolicy } from '../../scheduling/policy/scheduling-policy.js';
import type { Topology } from '../../topology/topology.js';
import type { HostReport } from './host-report.js';
import { loadNuma, type Numa } from './numa.js';

/** Pins workers and interleaves pages where the system allows it, and keeps account of where it did not. */
export class Affinity {
  private readonly pinned: (number | null)[];
  private readonly notes = new Set<string>();
  private interleaving: { numa: Numa; nodeIds: number[] } | undefined;

  constructor(
    private readonly topology: Topology,
    private readonly host: Topology,
    private readonly seats: readonly { cpu: number }[],
    readonly pins: boolean,
  ) {
    this.pinned = seats.map(() => null);
  }

  async prepare(policy: SchedulingPolicy): Promise<void> {
    const nodeIds = policy.interleavedNodes()?.map((node) => this.topology.nodes[node].id);
    if (!nodeIds) return;
    const missing = nodeIds.find((id) => !this.host.nodes.some((node) => node.id === id && node.memory > 0));
    const numa = missing === undefined ? await loadNuma() : `this computer has no memory on a node ${missing}`;
    if (typeof numa === 'string') this.notes.add(`Pages are not interleaved: ${numa}.`);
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
    if (!this.interleaving) return;
    if (adopted) {
      this.notes.add('The pages of adopted arrays stay where they are.');
      return;
    }
    const problem = this.interleaving.numa.interleave(buffer, this.interleaving.nodeIds);
    if (!problem) return;
    this.notes.add(`Pages are not interleaved: ${problem}.`);
    this.interleaving = undefined;
  }

  report(): Pick<HostReport, 'pinned' | 'pages' | 'notes'> {
    return {
      pinned: [...this.pinned],
      pages: this.interleaving ? 'interleaved' : 'first-touch',
      notes: [...this.notes],
    };
  }
}
