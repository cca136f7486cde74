import { UsageError } from '../../../../support/errors.js';
import type { PlacementContext } from '../../../paging/placement.js';
import { eagerMap, mappingQuality } from './eager-map.js';
import type { SharingMatrix } from './sharing-matrix.js';

/**
 * A new mapping has to be better by this much of all recorded use, shared or not. Without such a bar, noise in a faded
 * matrix would keep moving threads away from their own pages.
 */
const LEAST_GAIN = 0.01;

/** Moves the threads of a replayed trace towards those that they share data with. */
export class ThreadMapper {
  private readonly movable: boolean;

  /** Refuses a machine on which threads cannot be mapped. */
  constructor(
    private readonly context: PlacementContext,
    private readonly matrix: SharingMatrix,
  ) {
    this.movable = context.site.driver === 'trace' && context.config.paging.threadMapping;
    if (this.movable) this.levels();
  }

  /** Runs EagerMap, and moves the threads if its mapping is better than the present one. Returns whether it was. */
  remap(): boolean {
    if (!this.movable) return false;
    const { config, site } = this.context;
    const { layout } = site;
    const sharing = this.matrix.symmetric();
    const latency = (from: number, to: number): number =>
      config.distances[layout.nodeOfCore[from]][layout.nodeOfCore[to]];
    const mapping = eagerMap(sharing, this.levels());
    const present = mappingQuality(sharing, site.threads.coreOf, latency);
    const ownUse = this.matrix.rows.reduce((sum, row, thread) => sum + row[thread] / latency(thread, thread), 0);
    if (mappingQuality(sharing, mapping, latency) - present <= LEAST_GAIN * (present + ownUse)) return false;
    site.threads.move(mapping);
    return true;
  }

  private levels(): number[] {
    const { config, site } = this.context;
    const { layout } = site;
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
}
