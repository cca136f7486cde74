import { setImmediate } from 'node:timers/promises';
import type { Profile } from '../analysis/profile/result.js';
import { Arena } from '../compiler/subset/tables.js';
import type { Counters } from '../machine/build/counters.js';
import type { MachineOptions } from '../machine/build/options.js';
import type { MachineConfig } from '../machine/config/schema.js';
import { Machine } from '../machine/machine.js';
import { type Coherence, coherenceNamed } from '../machine/policies/coherence/registry.js';
import { placements } from '../machine/policies/placement/registry.js';
import type { StaleLoad } from '../machine/port/observed-accesses.js';
import { loadMachine } from '../machine-files/load.js';
import { UsageError } from '../support/errors.js';
import type { Input } from '../support/input.js';
import { checkOptions, checkWhole, show } from '../support/options.js';
import { paysToReadAhead, readAhead } from '../traces/ahead/reader.js';
import { type RefStream, StreamMetrics } from '../traces/compression/stream-metrics.js';
import { type OpenTrace, openTrace, type TraceOptions } from '../traces/open.js';
import { Player } from '../traces/player.js';
import type { RecordedRun } from '../traces/recorded/records.js';
import { type Mapping, Seating } from '../traces/seating.js';
import { anyPipe, findSources, type TraceSource } from '../traces/source.js';
import { summarise, type TraceSummary } from '../traces/summary.js';
import { TextReader } from '../traces/text/reader.js';
import { FEEDBACK_NOTE, profileAndRun, twoRunsFor } from './feedback.js';

/** Between two looks at the signal and two calls of `onProgress`. */
const RECORDS_PER_PAUSE = 2 ** 19;

export interface ReplayOptions extends TraceOptions, Omit<MachineOptions, 'interleave' | 'driver'> {
  /** As for `createRuntime`, but the default is `flat`, with as many cores as the trace has. */
  readonly machine?: string | object;
  readonly set?: Readonly<Record<string, unknown>>;
  /** Default: core i of the trace runs on core i of the machine. */
  readonly mapping?: Mapping;
  /** Measures how regular each reference's addresses are. Default: only for a recorded trace. */
  readonly streams?: boolean;
  /** Charges misses and traffic to instructions, or to the kernels, arrays and source lines of a recorded run. */
  readonly profile?: boolean;
  /** As for `createRuntime`. */
  readonly lossy?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly accesses: number }) => void;
}

const OPTION_NAMES = [
  ...['machine', 'set', 'coherence', 'check', 'seed', 'policies', 'observers'],
  ...['format', 'dinLabels', 'radix', 'order', 'mapping', 'streams', 'profile', 'lossy', 'signal', 'onProgress'],
];

export interface ReplayReport extends Counters {
  readonly schema: 1;
  readonly backend: 'sim';
  readonly config: {
    readonly machine: MachineConfig;
    readonly coherence: Coherence;
    readonly check: boolean;
    readonly seed: number;
    readonly mapping?: Mapping;
  };
  /** Those of a recorded run. A trace holds no edges or steals, so both are 0. */
  readonly tasks: number;
  readonly edges: number;
  readonly steals: number;
  readonly seconds: number;
  readonly findings: readonly StaleLoad[];
  /** What had to be assumed about the machine; `trace.notes` says how the trace was read. */
  readonly notes: readonly string[];
  readonly trace: TraceSummary;
  readonly streams?: readonly RefStream[];
  readonly profile?: Profile;
}

/**
 * Runs an address trace on a simulated machine. `trace` is a path, `-` for standard input or a stream of bytes; or,
 * with one file for each core, a list of those or a folder.
 */
export async function replay(trace: Input | readonly Input[], options: ReplayOptions = {}): Promise<ReplayReport> {
  const started = performance.now();
  const inputs = checkArguments(trace, options);
  if (options.lossy !== undefined) (await import('../analysis/profile/lossy.js')).parseLossy(options.lossy);
  const loaded = await loadMachine(options.machine ?? 'flat', options.set);
  const twoRuns = twoRunsFor(loaded.config, options.policies);
  if (twoRuns && !(await anyPipe(inputs))) {
    const report = await profileAndRun(twoRuns, options.policies, (policies, isProfiling) =>
      replay(trace, { ...options, policies, ...(isProfiling && { observers: undefined }) }),
    );
    return { ...report, trace: { ...report.trace, notes: [...report.trace.notes, FEEDBACK_NOTE] } };
  }
  const seating = new Seating(loaded, options.mapping);
  const notes: string[] = [];
  const sources = await findSources(inputs, seating.followsTrace, notes);
  try {
    // A trace that names its cores shows how many there are only at its end. Nearly always its start shows them all,
    // so we play on that guess, and start again if it proves wrong.
    for (let threads: number | undefined; ; ) {
      const outcome = await attempt(sources, threads, seating, options, [...notes]);
      if (typeof outcome === 'number') threads = outcome;
      else return { ...outcome, notes: loaded.assumptions, seconds: (performance.now() - started) / 1000 };
    }
  } finally {
    for (const source of sources) await source.release();
  }
}

function checkArguments(trace: unknown, options: ReplayOptions): Input[] {
  checkOptions('replay', options, OPTION_NAMES);
  if (options.seed !== undefined) checkWhole('seed', options.seed, 0);
  const inputs = [trace].flat();
  for (const input of inputs) {
    if (typeof input === 'string' || Symbol.asyncIterator in Object(input)) continue;
    throw new UsageError(`replay: expected a path or a stream of bytes; got ${show(input)}`);
  }
  if (options.machine === '-' && inputs.includes('-')) {
    throw new UsageError('standard input cannot hold both the machine and the trace; put one of them in a file');
  }
  return inputs as Input[];
}

/** The report; or the trace's number of cores, if the machine follows it and it was not known beforehand. */
async function attempt(
  sources: readonly TraceSource[],
  knownThreads: number | undefined,
  seating: Seating,
  options: ReplayOptions,
  notes: string[],
): Promise<Omit<ReplayReport, 'seconds' | 'notes'> | number> {
  const { lossy } = options;
  const profiles = options.profile || lossy !== undefined;
  const withRefs = Boolean(options.streams || options.observers || profiles);
  let trace = await openTrace(sources, options, withRefs);
  const opened = trace.reader;
  const files = sources.map(({ name }) => name);
  try {
    const namesCores = opened instanceof TextReader && Boolean(opened.grammar?.hasCores);
    const guessing = namesCores && seating.followsTrace && knownThreads === undefined;
    if (namesCores) opened.limitCores(seating.limit, seating.wayOut);
    else await sources[0].release();
    if (sources.length > seating.limit)
      throw new UsageError(`${sources.length} files need a core each: ${seating.wayOut}`);
    const { path } = sources[0];
    if (opened instanceof TextReader && !withRefs && path !== undefined && (await paysToReadAhead(path))) {
      const { format, dinLabels, radix } = options;
      const { limit, wayOut } = seating;
      trace = readAhead(trace, { path, options: { format, dinLabels, radix }, limit, wayOut });
    }
    const { reader, recorded } = trace;
    // The user's own observers and policies must not see a false start.
    if (guessing && (options.observers || options.policies)) return await countThreads(trace, options);

    let more = await reader.next();
    const threads = knownThreads ?? reader.cores;
    const config = seating.configFor(threads);
    const { check = false, seed = 1, policies } = options;
    const coherence = coherenceOf(options, recorded?.run, notes);
    const interleave = policies?.placement ? undefined : interleaveOf(recorded?.run, config, notes);
    const refs = { currentRef: (): number => machine.site, siteOf: trace.siteOf };
    const profiling = profiles ? await import('../analysis/profile/profiler.js') : undefined;
    const profilers = profiling ? [new profiling.Profiler(config, refs, { lossy, coherence, seed })] : [];
    const observers = [...(options.observers ?? []), ...profilers];
    const streams = (options.streams ?? recorded) ? new StreamMetrics() : undefined;
    const machine: Machine = new Machine(config, {
      coherence,
      check,
      seed,
      policies,
      observers,
      interleave,
      driver: 'trace',
      arena: streams ? undefined : Arena.open(),
      given: options.set,
    });
    const { placement } = machine;
    await placement.open?.();
    const player = new Player(machine, machine.followThreads(seating.coresOn(config)), profilers, streams);

    for (let pauseAt = 0; more; more = await reader.next()) {
      if (guessing && reader.cores > threads) return await countThreads(trace, options);
      if (reader.cores > Math.min(threads, seating.limit)) refuseUnseated(trace, files[0], seating, config);
      player.play(reader.batch, recorded?.marks ?? []);
      if (player.accesses < pauseAt) continue;
      pauseAt = player.accesses + RECORDS_PER_PAUSE;
      options.onProgress?.({ accesses: player.accesses });
      await setImmediate();
      options.signal?.throwIfAborted();
    }

    notes.push(...machine.notes());
    const summary = summarise(trace, files, player.accesses, notes);
    refuseIdle(summary, coherence, player);
    await placement.close?.();
    return {
      schema: 1,
      backend: 'sim',
      config: { machine: machine.config, coherence, check, seed, ...(seating.mapping && { mapping: seating.mapping }) },
      tasks: player.tasks,
      edges: 0,
      steals: 0,
      ...machine.counters(),
      findings: machine.findings,
      trace: summary,
      ...(profiles && { profile: profilers[0].report() }),
      ...(streams && { streams: streams.finish(trace.siteOf) }),
    };
  } finally {
    await trace.reader.close();
  }
}

async function countThreads({ reader }: OpenTrace, { signal }: ReplayOptions): Promise<number> {
  while (await reader.next()) signal?.throwIfAborted();
  return reader.cores;
}

/** A recorded run may have left cores idle, and those need no seat. */
function refuseUnseated({ reader: { batch } }: OpenTrace, file: string, seating: Seating, config: MachineConfig): void {
  const seats = seating.followsTrace ? config.cores : seating.limit;
  for (let i = 0; i < batch.length; i++) {
    if (batch.cores[i] >= seats) throw new UsageError(`${file} uses core ${batch.cores[i]}: ${seating.wayOut}`);
  }
}

function coherenceOf({ coherence }: ReplayOptions, run: RecordedRun | undefined, notes: string[]): Coherence {
  if (!run && coherence !== undefined && coherenceNamed(coherence).needsRegions) {
    throw new UsageError(
      `coherence ${coherence} needs the regions of tasks, and only a recorded trace has them; use full or pt`,
    );
  }
  if (coherence !== undefined || !run || run.coherence === 'full') return coherence ?? 'full';
  notes.push(`Kept the coherence mode of the recorded run, ${run.coherence}; --coherence changes that.`);
  return run.coherence as Coherence;
}

function interleaveOf(
  run: RecordedRun | undefined,
  config: MachineConfig,
  notes: string[],
): readonly number[] | undefined {
  if (!run?.interleave || !placements.chosen(config).followsRegime) return undefined;
  const { nodes } = config;
  notes.push('The recorded run interleaved its pages over the nodes, and so did the replay.');
  const withMemory = nodes.flatMap(({ memory }, index) => (memory > 0 ? index : []));
  const fits = run.nodes === nodes.length && run.interleave.every((index) => withMemory.includes(index));
  return fits ? run.interleave : withMemory;
}

function refuseIdle({ files, records, recorded, notes }: TraceSummary, coherence: Coherence, player: Player): void {
  if (records === 0 && !recorded) {
    const subject = files.length === 1 ? `${files[0]} holds` : `the ${files.length} files hold`;
    throw new UsageError([`${subject} no loads or stores; is it the right trace?`, ...notes].join(' '));
  }
  if (coherenceNamed(coherence).needsRegions && player.tasks > 0 && player.registrations === 0) {
    throw new UsageError(
      `${files[0]} registers no regions, so ${coherence} would have no effect; record it with that mode`,
    );
  }
}
