import { isDeepStrictEqual } from 'node:util';
import { formatValue } from '../report/format.js';
import type { RunResult } from '../report/types.js';
import { UsageError } from '../support/errors.js';
import { checkWhole } from '../support/options.js';
import { usualValues } from './compare-values.js';
import { RUN_JOB } from './isolated.js';
import { readIfPiped } from './machine-notes.js';
import { failureToError } from './parallel/failure.js';
import { type Progress, runInProcess, runInProcesses, unwrap } from './parallel/processes.js';
import type { Program } from './program.js';
import { type RunOptions, run } from './run.js';
import { CHECK_JOB, type CheckedVariant, checkVariants, refuseAlwaysIdle, type Verdict } from './variant-check.js';
import { asSpelled, checkKey, isFixed, withSetting } from './variants.js';

export interface CompareOptions extends Omit<RunOptions, 'record' | 'onProgress'> {
  /** `regime` (the default), `coherence`, `workers`, `machine`, a configuration key, or `params.<name>`. */
  readonly by?: string;
  /** By default every choice that fits the machine, or for a number some steps around the machine's own. */
  readonly values?: readonly unknown[];
  /** Simulations at a time; by default one per host core. Runs on threads take turns, as they are timed. */
  readonly jobs?: number;
  /** Counts runs. */
  readonly onProgress?: (progress: Progress) => void;
}

const MOST_VALUES = 32;
/** These differ only between nodes, so they are compared on a machine that has several. */
const NEEDS_NODES = /^(regime|placement|steal\..*)$/;
const NUMA_MACHINE = 'bullion-s';

function checkComparison(
  by: string,
  values: readonly unknown[] | undefined,
  jobs: number | undefined,
  base: RunOptions,
): void {
  checkKey(by);
  if (isFixed(base, by)) throw new UsageError(`${by} is both compared and fixed; leave out its fixed value`);
  if (base.record !== undefined) throw new UsageError('a comparison cannot be recorded; record one run');
  if (jobs !== undefined) checkWhole('jobs', jobs, 1);
  if (base.backend === 'threads' && (jobs ?? 1) > 1) {
    throw new UsageError('runs on threads are timed, so they take turns; leave out jobs');
  }
  if (values === undefined) return;
  if (!Array.isArray(values) || values.length < 2 || values.length > MOST_VALUES) {
    throw new UsageError(`compare takes 2 to ${MOST_VALUES} values of ${by}; use run for one, and sweep for more`);
  }
  const repeated = values.map(formatValue).find((text, i, texts) => texts.indexOf(text) !== i);
  if (repeated !== undefined) throw new UsageError(`${by} has the value ${repeated} twice`);
}

/** The variants that can run. A value that the caller chose must; one of the usual values is left out with a note. */
function select(
  by: string,
  values: readonly unknown[],
  verdicts: readonly Verdict[],
  chosen: boolean,
): { runs: (CheckedVariant & { value: unknown })[]; notes: string[] } {
  const runs = verdicts.flatMap((verdict, i) => ('refusal' in verdict ? [] : { ...verdict, value: values[i] }));
  const refusals = verdicts.flatMap((verdict, i) =>
    'refusal' in verdict ? { name: `${by}=${formatValue(values[i])}`, ...verdict } : [],
  );
  if (runs.length === 0 && new Set(refusals.map(({ refusal }) => refusal)).size === 1)
    throw new UsageError(refusals[0].refusal);
  refuseAlwaysIdle(runs);
  if (refusals.length > 0 && (chosen || runs.length < 2))
    throw new UsageError(`${refusals[0].name}: ${refusals[0].refusal}`);
  if (runs.length < 2)
    throw new UsageError(`there is only one value of ${by} to compare; give some, as in --by ${by}=1,2`);
  return { runs, notes: refusals.map(({ name, refusal }) => `Left out ${name}: ${refusal}`) };
}

function remarks(by: string, reports: readonly RunResult[]): string[] {
  const [first] = reports;
  const nodes = first.config.machine?.nodes.length ?? new Set(first.host?.workerNodes).size;
  const differ = reports.some(({ result }) => !isDeepStrictEqual(result, first.result));
  return [
    ...(first.backend === 'threads' ? ['Each run was timed once, with the start of its workers.'] : []),
    ...(NEEDS_NODES.test(by) && nodes === 1
      ? [`This machine has one NUMA node, where ${by} makes no difference; try --machine ${NUMA_MACHINE}.`]
      : []),
    ...(differ && !/^(params\.|fidelity$)/.test(by)
      ? [
          'The runs returned different results. If the program should not depend on the schedule or the machine, look for the cause with --check.',
        ]
      : []),
  ];
}

/**
 * Runs a program once for each value of one setting, on the simulator unless `backend` says otherwise.
 * Each run has a process of its own; a function, `policies` or `observers` keep them in this one, in turn.
 */
export async function compare(program: string | Program, options: CompareOptions = {}): Promise<RunResult[]> {
  const { by = 'regime', values: given, jobs, signal, onProgress, backend = 'sim', ...rest } = options;
  const { machine, assumptions } = await readIfPiped(rest.machine);
  const fallback = backend === 'sim' && NEEDS_NODES.test(by) ? NUMA_MACHINE : undefined;
  const base: RunOptions = { ...rest, backend, machine: machine ?? fallback };
  checkComparison(by, given, jobs, base);
  const values = given?.map((value) => asSpelled(by, value)) ?? (await usualValues(by, base));
  const here = typeof program !== 'string' || base.policies || base.observers;

  const request = { program, variants: values.map((value) => withSetting(base, by, value)) };
  const verdicts = here
    ? await checkVariants(request)
    : unwrap(await runInProcess<Verdict[]>(CHECK_JOB, request, { signal }));
  const { runs, notes } = select(by, values, verdicts, given !== undefined);

  const reports: RunResult[] = [];
  if (here) {
    for (const [done, variant] of runs.entries()) {
      onProgress?.({ done, total: runs.length });
      reports.push(await run(program, { ...variant.options, signal }));
    }
  } else {
    const outcomes = await runInProcesses<RunResult>(
      RUN_JOB,
      runs.map((variant) => ({ program, options: variant.options })),
      {
        jobs: backend === 'threads' ? 1 : jobs,
        signal,
        onProgress,
        onOutcome(outcome, i) {
          if (outcome.ok) return;
          const message = `${by}=${formatValue(runs[i].value)}: ${outcome.failure.message}`;
          throw failureToError({ ...outcome.failure, message });
        },
      },
    );
    reports.push(...outcomes.map(unwrap));
  }
  const shared = [...assumptions, ...notes, ...remarks(by, reports)];
  return reports.map((report, i) => ({
    ...report,
    varied: { key: by, value: runs[i].value },
    notes: [...(report.notes ?? []), ...runs[i].idle.values(), ...shared],
  }));
}
