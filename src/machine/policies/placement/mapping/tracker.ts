import type { PageEvent, PlacementContext } from '../../../paging/placement.js';
import { PageMap } from '../../../parts/base/page-map.js';
import { Timers } from '../common/timers.js';
import { SharingMatrix } from './sharing-matrix.js';
import { ThreadMapper } from './thread-mapper.js';

/** Cruz gives no period for carrying out queued migrations. This one is ours. */
const DRAIN_MS = 10;
const MATRIX_AGING = 0.75;

/** What the page table keeps of a page. */
export class PageHistory {
  /** The last few threads, newest first. */
  readonly sharers: number[] = [];
  /** SAMMU's access threshold. */
  threshold = 0;

  /** `nodes` has a counter for each node. */
  constructor(readonly nodes: number[]) {}
}

interface TrackerShape {
  /** Threads that a page remembers. */
  readonly sharers: number;
  /** What a page's counters start at. */
  readonly initialCount: number;
  /** Cycles that a core's MMU takes over one event. */
  readonly eventCycles: number;
}

/** The state that the policies of Cruz's thesis have in common. */
export class Tracker {
  readonly histories = new PageMap<PageHistory>();
  readonly matrix: SharingMatrix;
  readonly timers: Timers;
  readonly mapper: ThreadMapper;
  /** Pages that wait for the operating system, with the nodes that they are to go to. */
  readonly queued = new Map<number, number>();
  private readonly busyUntil: Float64Array;
  private events = 0;
  private droppedEvents = 0;

  constructor(
    private readonly context: PlacementContext,
    private readonly shape: TrackerShape,
  ) {
    const { config } = context;
    this.matrix = new SharingMatrix(config.cores, shape.sharers);
    this.timers = new Timers(config);
    this.mapper = new ThreadMapper(context);
    this.busyUntil = new Float64Array(config.cores);
  }

  /** An MMU handles one event at a time, without stalling its core, and drops those that come meanwhile. */
  accepts({ core, now }: PageEvent): boolean {
    if (now < this.busyUntil[core]) {
      this.droppedEvents++;
      return false;
    }
    this.busyUntil[core] = now + this.shape.eventCycles;
    this.events++;
    return true;
  }

  historyOf(page: number): PageHistory {
    const { histories, context, shape } = this;
    return (
      histories.get(page) ?? histories.add(page, new PageHistory(context.config.nodes.map(() => shape.initialCount)))
    );
  }

  share({ sharers }: PageHistory, core: number, weight: number): void {
    this.matrix.share(sharers, this.context.site.threads.threadOn[core], weight);
  }

  /** The operating system's part under SAMMU and IPM: it maps the threads, ages the matrix, and moves queued pages. */
  serveEvery(milliseconds: number): void {
    const { timers } = this;
    timers.every(
      () => timers.cyclesIn(milliseconds),
      () => {
        this.mapper.remap(this.matrix);
        this.matrix.age(MATRIX_AGING);
      },
    );
    timers.every(
      () => timers.cyclesIn(DRAIN_MS),
      () => {
        for (const [page, node] of this.queued) this.context.pages.migrate(page, node);
        this.queued.clear();
      },
    );
  }

  counters(): Record<string, number> {
    return { events: this.events, droppedEvents: this.droppedEvents };
  }
}
