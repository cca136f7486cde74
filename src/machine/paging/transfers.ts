import type { Scope } from '../../compiler/subset/scope.js';
import { INVALID, type LineState } from '../parts/base/line-state.js';
import { cyclesPerByte, Queues } from '../parts/base/queues.js';
import { DWB, HRSP, SNP } from '../parts/network/messages.js';
import { type Copy, HOST, type Translation } from './page.js';
import type { PagingParts } from './paging-parts.js';
import type { PagingTally } from './paging-tally.js';
import type { Translations } from './translations.js';

/**
 * The steps that moving a page is made of. Each sends its messages on behalf of the current access, and returns its
 * cycles on an idle machine.
 */
export class Transfers {
  static readonly scope: Scope = (code) => eval(code);

  private readonly linesPerPage: number;
  private readonly hostLinks: Queues;
  private readonly shootdownCycles: number | undefined;
  /** To or from the host: the cycles for which a line holds the link, and those until it arrives. */
  private readonly hostCycles: { readonly busy: number; readonly latency: number } | undefined;

  constructor(
    private readonly parts: PagingParts,
    private readonly translations: Translations,
    private readonly tally: PagingTally,
  ) {
    const { config, moment, layout } = parts.context;
    this.linesPerPage = config.pageSize / config.lineSize;
    this.hostLinks = new Queues(layout.nodes, moment, config.quantum);
    const { paging, tlb, lineSize, clock } = config;
    this.shootdownCycles = tlb.entries > 0 ? paging.shootdownLatency : undefined;
    if (paging.driver === 'os') return;
    this.hostCycles = { busy: lineSize * cyclesPerByte(paging.hostBandwidth, clock), latency: paging.hostLatency };
  }

  /** Leaves the newest data of a frame in memory, and its lines in the caches no higher than `keep`. */
  flush({ frame }: Copy, keep: LineState = INVALID): number {
    let slowest = 0;
    // One line is recalled each cycle, and the recalls overlap.
    for (let index = 0; index < this.linesPerPage; index++) {
      slowest = Math.max(slowest, index + this.parts.hierarchy.recall(frame * this.linesPerPage + index, keep));
    }
    return slowest;
  }

  /** Copies a flushed frame from memory to memory. The lines follow each other as fast as the queues let them. */
  copy(from: Copy, to: Copy): number {
    const { memory } = this.parts;
    let cycles = 0;
    for (let index = 0; index < this.linesPerPage; index++) {
      const source = from.frame * this.linesPerPage + index;
      const target = to.frame * this.linesPerPage + index;
      memory.setVersions(target, memory.versionsOf(source));
      const lineCycles =
        from.node === HOST || to.node === HOST
          ? this.crossHostLink(from.node === HOST ? target : source, Math.max(from.node, to.node))
          : copyLine(this.parts, source, from.node, target, to.node);
      cycles = Math.max(cycles, index + lineCycles);
    }
    this.tally.copiedLines += this.linesPerPage;
    return cycles;
  }

  /** Interrupts the cores that have these entries. They drop them, or with `keep` only lose the right to write. */
  shootDown(entries: readonly Translation[], keep = false): number {
    const { network, context } = this.parts;
    const { moment } = context;
    const cores = entries.map(({ core }) => core);
    if (!keep) for (const entry of [...entries]) this.translations.clear(entry);
    if (this.shootdownCycles === undefined) return 0;
    for (const core of cores) {
      if (core === moment.core) continue;
      network.send(SNP, moment.core, core);
      network.send(HRSP, core, moment.core);
    }
    this.tally.shootdowns++;
    this.tally.shootdownCycles += this.shootdownCycles;
    return this.shootdownCycles;
  }

  private crossHostLink(line: number, node: number): number {
    const { busy = 0, latency = 0 } = this.hostCycles ?? {};
    this.hostLinks.use(node, busy);
    return latency + this.parts.memory.occupy(line, node, true);
  }
}

/** Reads a line on one node, sends it, and writes it on another. Returns the cycles on an idle machine. */
export function copyLine(
  { memory, network }: PagingParts,
  source: number,
  from: number,
  target: number,
  to: number,
): number {
  const atMemories = memory.occupy(source, from, true) + memory.occupy(target, to, true);
  return atMemories + network.send(DWB, network.sites.ofMemory(from), network.sites.ofMemory(to));
}
