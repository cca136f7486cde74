/** The plain result of the option `prefetch`. */

/** A prefetch instruction that follows the loads and stores of one place in the source. */
export interface Prefetch {
  readonly file: string;
  readonly line: number;
  /** These three narrow the place to one access of the line. `text` is its expression, such as `b[j * n + i]`. */
  readonly column?: number;
  readonly text?: string;
  readonly write?: boolean;
  /** The address to prefetch, in bytes from that of the access. */
  readonly delta: number;
}

export interface PrefetchAdvice extends Required<Prefetch> {
  /** Of the stride baseline: `delta` is `distance` strides, and `share` of the accesses moved by that stride. */
  readonly stride?: { readonly bytes: number; readonly distance: number; readonly share: number };
  /** Of PFetch: the shares of its predictions that were seen, too late and redundant. */
  readonly ratios?: { readonly seen: number; readonly tooLate: number; readonly redundant: number };
}

/** What became of one prefetch instruction. The last five add up to `issued`. */
export interface PrefetchOutcome extends Prefetch {
  readonly issued: number;
  /** Its page was not placed yet; or, under RaCCD, it lay outside the task's regions. */
  readonly dropped: number;
  /** The line was in the first-level cache already. */
  readonly redundant: number;
  /** The line was fetched, and first used after it had arrived, or before. */
  readonly timely: number;
  readonly late: number;
  /** The line was fetched, and lost before any use. */
  readonly useless: number;
}

/** The accesses of one source line. `file` is empty for those that have none. */
export interface PrefetchLine {
  readonly file: string;
  readonly line: number;
  readonly accesses: number;
  /** In the first-level cache. An access that finds a prefetched line still on its way is `late`, and no miss. */
  readonly loadMisses: number;
  readonly storeMisses: number;
  readonly late: number;
  /** The time for which these accesses and their prefetches held up their cores. */
  readonly cycles: number;
}

/** A run of the program with one scheme's advice. */
export interface PrefetchEffect {
  /** Of the whole run. */
  readonly cycles: number;
  readonly trafficBytes: number;
  readonly lines: readonly PrefetchLine[];
  /** In the order of the advice. */
  readonly outcomes: readonly PrefetchOutcome[];
}

export interface PrefetchScheme {
  readonly name: 'pfetch' | 'stride';
  readonly advice: readonly PrefetchAdvice[];
  /** Only from `run` and `compare`, which can start the program again. */
  readonly effect?: PrefetchEffect;
}

export interface PrefetchReport {
  /** Of this run, by falling cycles. */
  readonly lines: readonly PrefetchLine[];
  /** With `prefetch: true`: the advice, and how many of the run's accesses it was drawn from. */
  readonly schemes?: readonly PrefetchScheme[];
  readonly traced?: { readonly all: number; readonly kept: number };
  /** With a list of prefetches: what became of each. */
  readonly outcomes?: readonly PrefetchOutcome[];
}
