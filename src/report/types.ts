import type { Profile } from '../analysis/profile/result.js';
import type { SimulatedReport } from '../backends/simulated/report.js';
import type { Counters } from '../machine/build/counters.js';
import type { MachineConfig } from '../machine/config/schema.js';
import type { RunReport } from '../runtime/report.js';
import type { Topology } from '../topology/topology.js';
import type { RefStream } from '../traces/compression/stream-metrics.js';
import type { TraceSummary } from '../traces/summary.js';
import type { StudyReport } from './study.js';

export type Finding = SimulatedReport['findings'][number];

type TaskCounters = Pick<RunReport, 'tasks' | 'edges' | 'steals' | 'failed' | 'skipped' | 'timeline' | 'host'>;

/** The report of one run or replay. A replay has no tasks, and a run on threads has no machine. */
export interface RunResult extends Partial<TaskCounters>, Partial<Counters> {
  readonly schema: 1;
  readonly backend: 'threads' | 'sim';
  /** The workload's name or the program's file. */
  readonly program?: string;
  readonly params?: Readonly<Record<string, unknown>>;
  /** In a comparison: the setting that tells this run from the others. */
  readonly varied?: { readonly key: string; readonly value: unknown };
  /** What a reader must know to trust the figures. */
  readonly notes?: readonly string[];
  readonly config: {
    readonly workers?: number;
    readonly regime?: string;
    readonly machine?: MachineConfig;
    readonly topology?: Topology;
    readonly coherence?: string;
    readonly fidelity?: string;
    readonly check?: boolean;
  };
  readonly result?: unknown;
  readonly seconds: number;
  readonly cancelled?: RunReport['cancelled'];
  readonly partitioning?: RunReport['partitioning'];
  readonly sampling?: SimulatedReport['sampling'];
  readonly placements?: SimulatedReport['placements'];
  readonly findings?: readonly Finding[];
  readonly profile?: Profile;
  readonly prefetch?: SimulatedReport['prefetch'];
  /** Of a replay. */
  readonly trace?: TraceSummary;
  readonly streams?: readonly RefStream[];
}

/** Whatever a command prints with `--json`: a run, a comparison, or a study or sweep. */
export type AnyReport = RunResult | readonly RunResult[] | StudyReport;

export const isStudy = (report: AnyReport): report is StudyReport => 'study' in report;

export const runsOf = (report: AnyReport): readonly RunResult[] => (isStudy(report) ? [] : [report].flat());
