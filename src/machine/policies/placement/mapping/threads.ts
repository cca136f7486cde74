import { UsageError } from '../../../../support/errors.js';
import type { Hardware } from '../../../build/hardware.js';
import { eagerMap, mappingQuality } from './eager-map.js';
import type { SharingMatrix } from './sharing-matrix.js';

/**
 * A new mapping has to be better by this much of all recorded use, shared or not. Without such a bar, noise in a faded
 * matrix would keep moving threads away from their own pages.
 */
const LEAST_GAIN = 0.01;

/**
 * Which thread runs on which core. Thread i starts on core i. Only the threads of a replayed trace ever move: a task
 * runtime has no threads that keep to their data, so there a sharing matrix would describe the scheduler.
 */
export class Threads {
  readonly coreOf: Int32Array;
  readonly threadOn: Int32Array;
  private seats: Int32Array = new Int32Array(0);

  constructor(
    private readonly hardware: Hardware,
    cores: number,
    private readonly movable: boolean,
  ) {
    this.coreOf = Int32Array.from({ length: cores }, (_, core) => core);
    this.threadOn = this.coreOf.slice();
  }

  /** Keeps a driver's own table of cores up to date as threads move. Returns that table. */
  follow(seats: Int32Array): Int32Array {
    this.seats = seats;
    return seats;
  }

  /** For a policy that maps threads: refuses a machine on which they cannot be mapped. */
  assertMappable(): void {
    if (this.movable) this.levels();
  }

  /** Runs EagerMap, and moves the threads if its mapping is better than the present one. Returns whether it was. */
  remap(matrix: SharingMatrix): boolean {
    if (!this.movable) return false;
    const { config, layout } = this.hardware.context;
    const sharing = matrix.symmetric();
    const latency = (from: number, to: number): number =>
      config.distances[layout.nodeOfCore[from]][layout.nodeOfCore[to]];
    const mapping = eagerMap(sharing, this.levels());
    const present = mappingQuality(sharing, this.coreOf, latency);
    const ownUse = matrix.rows.reduce((sum, row, thread) => sum + row[thread] / latency(thread, thread), 0);
    if (mappingQuality(sharing, mapping, latency) - present <= LEAST_GAIN * (present + ownUse)) return false;
    this.move(mapping);
    return true;
  }

  private levels(): number[] {
    const { config, layout } = this.hardware.context;
    const counts = [config.cores];
    const groupings = [
      (node: number) => node,
      (node: number) => layout.socketOf(node),
      (node: number) => layout.moduleOf(node),
    ];
    for (const groupOf of groupings) {
      const sizes = new Map<number, number>();
      for (const node of layout.nodeOfCore) sizes.set(groupOf(node), (sizes.get(groupOf(node)) ?? 0) + 1);
      if (new Set(sizes.values()).size > 1) {
        throw new UsageError(
          `mapping threads needs as many cores in every node, socket and module as in any other, and ${config.name} differs; set paging.threadMapping=false.`,
        );
      }
      if (sizes.size > 1 && sizes.size < counts[counts.length - 1]) counts.push(sizes.size);
    }
    return counts;
  }

  /** A thread leaves its cached lines behind, and starts with an empty TLB and NCRT. */
  private move(mapping: readonly number[]): void {
    const { hardware, coreOf, threadOn } = this;
    const { clocks } = hardware.context;
    const before = clocks.slice();
    for (const [index, core] of this.seats.entries()) this.seats[index] = mapping[threadOn[core]] ?? core;
    for (const [thread, core] of mapping.entries()) {
      if (core === coreOf[thread]) continue;
      clocks[core] = Math.max(before[core], before[coreOf[thread]]);
      hardware.switchContext(core);
      coreOf[thread] = core;
      threadOn[core] = thread;
    }
  }
}
