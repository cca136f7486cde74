import type { PageEvent, Placement, PlacementContext } from '../../../paging/placement.js';
import { PageMap } from '../../../parts/base/page-map.js';
import { Timers } from '../common/timers.js';
import { SharingMatrix } from './sharing-matrix.js';
import { ThreadMapper } from './thread-mapper.js';

/** The runs for which Cruz chose his periods take at least this long. */
const LONG_RUN_MS = 10_000;
/** Cruz gives no period for carrying out queued migrations. This one is ours. */
const DRAIN_MS = 10;
const MATRIX_AGING = 0.75;

/** What the page table keeps of a page. */
interface PageHistory {
  /** The last few threads, newest first. */
  readonly sharers: number[];
  /** A counter for each node. */
  readonly nodes: number[];
  /** SAMMU's access threshold. */
  threshold: number;
}

interface TrackerShape {
  /** Threads that a page remembers. */
  readonly sharers: number;
  /** What a page's counters start at. */
  readonly initialCount: number;
}

/** What the policies of Cruz's thesis have in common: first touch, a history of each page, and periodic work. */
export abstract class Tracker implements Placement {
  protected readonly histories = new PageMap<PageHistory>();
  protected readonly matrix: SharingMatrix;
  protected readonly mapper: ThreadMapper;
  private readonly timers: Timers;

  constructor(
    protected readonly context: PlacementContext,
    private readonly shape: TrackerShape,
  ) {
    this.matrix = new SharingMatrix(context.config.cores, shape.sharers);
    this.timers = new Timers(context.config, this.cyclesIn(LONG_RUN_MS));
    this.mapper = new ThreadMapper(context, this.matrix);
  }

  place(_page: number, node: number): number {
    return node;
  }

  epoch(now: number): number {
    return this.timers.run(now);
  }

  /** As `Timers.every`, in milliseconds. */
  protected every(period: () => number, action: () => void): () => void {
    return this.timers.every(() => this.cyclesIn(period()), action);
  }

  protected historyOf(page: number): PageHistory {
    const known = this.histories.get(page);
    if (known) return known;
    const nodes = this.context.config.nodes.map(() => this.shape.initialCount);
    return this.histories.add(page, { sharers: [], nodes, threshold: 0 });
  }

  protected share({ sharers }: PageHistory, core: number, weight: number): void {
    this.matrix.share(sharers, this.context.site.threads.threadOn[core], weight);
  }

  private cyclesIn(milliseconds: number): number {
    return milliseconds * 1e6 * this.context.config.clock;
  }
}

/** A policy whose histories the MMUs keep. */
export abstract class MmuTracker extends Tracker {
  /** Pages that wait for the operating system, with the nodes that they are to go to. */
  protected readonly queued = new Map<number, number>();
  /** Cycles that a core's MMU takes over one event. */
  protected abstract readonly eventCycles: number;
  private readonly busyUntil = new Float64Array(this.context.config.cores);
  private readonly tally = { events: 0, droppedEvents: 0 };

  counters(): Record<string, number> {
    return this.tally;
  }

  /** An MMU handles one event at a time, without stalling its core, and drops those that come meanwhile. */
  protected accepts({ core, now }: PageEvent): boolean {
    if (now < this.busyUntil[core]) {
      this.tally.droppedEvents++;
      return false;
    }
    this.busyUntil[core] = now + this.eventCycles;
    this.tally.events++;
    return true;
  }

  /** The operating system's part under SAMMU and IPM: it maps the threads, ages the matrix, and moves queued pages. */
  protected serveEvery(milliseconds: number): void {
    this.every(
      () => milliseconds,
      () => {
        this.mapper.remap();
        this.matrix.age(MATRIX_AGING);
      },
    );
    this.every(
      () => DRAIN_MS,
      () => {
        for (const [page, node] of this.queued) this.context.pages.migrate(page, node);
        this.queued.clear();
      },
    );
  }
}
