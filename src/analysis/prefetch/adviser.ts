import type { MachineConfig } from '../../machine/config/schema.js';
import type { AccessEvent, LossCause, MachineObserver } from '../../machine/parts/base/observer.js';
import { RUNTIME_REF } from '../../traces/events/program.js';
import type { RefSource } from '../../traces/recorded/recorder.js';
import { BurstyTrace, LOST } from './bursts.js';
import { pfetch } from './pfetch.js';
import type { PrefetchAdvice, PrefetchReport } from './result.js';
import { selfStride } from './self-stride.js';

/** Ours: the shares of fewer traced accesses say too little. */
const LEAST_ACCESSES = 16;

/** Traces a run, and advises where to prefetch by both schemes. */
export class PrefetchAdviser implements MachineObserver {
  private readonly trace: BurstyTrace;
  private readonly lineSize: number;
  private readonly linesPerPage: number;
  /** By core: the instructions that each access of its task stands for. */
  private readonly paces: Float64Array;
  /** By frame, where the two differ: how many lines its page lies above it. */
  private readonly pageShifts = new Map<number, number>();

  constructor(
    config: MachineConfig,
    private readonly refs: RefSource,
  ) {
    this.trace = new BurstyTrace(config);
    this.lineSize = config.lineSize;
    this.linesPerPage = config.pageSize / config.lineSize;
    this.paces = new Float64Array(config.cores).fill(1);
  }

  /** No instructions are simulated, so an access counts for one, and for its share of the task's declared flops. */
  pace(core: number, flops: number, accesses: number): void {
    this.paces[core] = 1 + flops / Math.max(1, accesses);
  }

  accessed({ core, address, line, outcome }: Readonly<AccessEvent>): void {
    const ref = this.refs.currentRef();
    const shift = Math.floor(address / this.lineSize) - line;
    if (shift !== 0 && outcome === 'miss') this.pageShifts.set(Math.floor(line / this.linesPerPage), shift);
    this.trace.access(core, ref, address, ref === RUNTIME_REF ? 1 : this.paces[core]);
  }

  lost(core: number, level: 1 | 2, line: number, cause: LossCause): void {
    if (level !== 1 || cause === 'eviction') return;
    this.trace.lose(core, line + (this.pageShifts.get(Math.floor(line / this.linesPerPage)) ?? 0));
  }

  report(): Required<Pick<PrefetchReport, 'schemes' | 'traced'>> {
    const bursts = this.trace.bursts();
    const kept = bursts.reduce((sum, { refs }) => sum + refs.filter((ref) => ref !== LOST).length, 0);
    return {
      schemes: [
        { name: 'pfetch', advice: this.placed(pfetch(bursts, this.lineSize, LEAST_ACCESSES)) },
        { name: 'stride', advice: this.placed(selfStride(bursts, LEAST_ACCESSES)) },
      ],
      traced: { all: this.trace.accesses, kept },
    };
  }

  /** In the order of the source. A file that two modules import has two sites for each place, and one piece of advice. */
  private placed(predictors: readonly { ref: number; delta: number }[]): PrefetchAdvice[] {
    const advice = new Map<string, PrefetchAdvice>();
    for (const { ref, delta, ...evidence } of predictors) {
      const site = this.refs.siteOf(ref >> 1);
      if (!site?.line) continue;
      const { file, line, column, text } = site;
      const prefetch = { file, line, column, text, write: ref % 2 === 1, delta };
      advice.set(JSON.stringify(prefetch), { ...prefetch, ...evidence });
    }
    return [...advice.values()].sort(
      (a, b) =>
        Number(a.file > b.file) - Number(a.file < b.file) ||
        a.line - b.line ||
        a.column - b.column ||
        a.delta - b.delta,
    );
  }
}
