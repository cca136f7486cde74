import { totalmem } from 'node:os';
import type { Runtime } from '../../index.js';
import { UsageError } from '../../support/errors.js';
import { formatBytes } from '../../support/units.js';
import { choice, type Parameter, type Parameters, resolveParameters, type Values } from './parameters.js';
import { recordRate, type Work } from './rate.js';

/** More tasks than this mean a slip in a block size, and would run for hours. */
const MOST_TASKS = 100_000_000;
/** Simulated addresses stay exact below 2^53, with room for the runtime's own data. */
const MOST_BYTES = 2 ** 50;

export type Init = 'tasks' | 'serial';

const init = choice(['tasks', 'serial'], 'Who touches the data first: a task per block, or one task for all of it');

type WithInit<Declared extends Parameters> = Declared & { init: Parameter<Init> };

/** The part of a workload that follows its initialisation. */
export interface Computation<Result> {
  /** Spawns the tasks. The caller waits for the last of them. */
  compute(): void | Promise<void>;
  /** For the speed that a run on threads reports. */
  work?: Work;
  /** Reads the answer on the host, which the simulator does not see. Not called when arrays hold no values. */
  result(): Result;
}

export interface Definition<Declared extends Parameters, Result> {
  name: string;
  description: string;
  parameters: Declared;
  /** What is wrong with a combination of values that are each legal. */
  conflict?(values: Values<Declared>): string | undefined;
  /** Roughly what the run needs, so that an impossible one is refused before it starts. */
  demand(values: Values<Declared>): { bytes: number; tasks: number };
  /** Whether the computation is spawned straight after the initialisation, with no wait between them. */
  overlaps?: boolean;
  /** Allocates the arrays and spawns the tasks that fill them. */
  prepare(rt: Runtime, values: Values<WithInit<Declared>>): Computation<Result> | Promise<Computation<Result>>;
}

/** A program that also describes itself. Its result is null when arrays hold no values. */
export interface Workload<Result = unknown> {
  (rt: Runtime, given?: Record<string, unknown>): Promise<Result | null>;
  description: string;
  parameters: Parameters;
  /** The values that a run would use. Throws a `UsageError` for bad ones. */
  resolve(given?: Record<string, unknown>): Record<string, unknown>;
  /** Runs the initialisation alone and gives the rest, so that a study can measure the two apart. */
  initialise(rt: Runtime, given?: Record<string, unknown>): Promise<() => Promise<Result | null>>;
}

export function defineWorkload<Declared extends Parameters, Result>(
  definition: Definition<Declared, Result>,
): Workload<Result> {
  const { name, description } = definition;
  const parameters: WithInit<Declared> = { ...definition.parameters, init };

  function resolve(given: Record<string, unknown> = {}): Values<WithInit<Declared>> {
    const values = resolveParameters(name, parameters, given);
    const conflict = definition.conflict?.(values);
    if (conflict) throw new UsageError(`${name}: ${conflict}`);
    const { bytes, tasks } = definition.demand(values);
    if (bytes > MOST_BYTES) {
      throw new UsageError(`${name}: the data would exceed ${formatBytes(MOST_BYTES)}; choose a smaller problem`);
    }
    if (tasks > MOST_TASKS) {
      throw new UsageError(
        `${name}: about ${tasks.toPrecision(2)} tasks, and the limit is ${MOST_TASKS.toExponential()}; choose larger blocks or a smaller problem`,
      );
    }
    return values;
  }

  async function start(
    rt: Runtime,
    given: Record<string, unknown> | undefined,
    waits: boolean,
  ): Promise<() => Promise<Result | null>> {
    const values = resolve(given);
    if (rt.hasValues) checkMemory(name, definition.demand(values).bytes);
    const { compute, work, result } = await definition.prepare(rt, values);
    if (waits) await rt.taskwait();
    return async () => {
      const began = performance.now();
      await compute();
      await rt.taskwait();
      if (work) recordRate(rt, work, (performance.now() - began) / 1000);
      return rt.hasValues ? result() : null;
    };
  }

  const program = async (rt: Runtime, given?: Record<string, unknown>): Promise<Result | null> =>
    (await start(rt, given, !definition.overlaps))();
  const initialise: Workload<Result>['initialise'] = (rt, given) => start(rt, given, true);
  return Object.assign(program, { description, parameters, resolve, initialise });
}

function checkMemory(name: string, bytes: number): void {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  if (bytes > memory) {
    throw new UsageError(
      `${name}: the data takes ${formatBytes(bytes)} and this host has ${formatBytes(memory)}; choose a smaller problem, or simulate it at footprint fidelity`,
    );
  }
}

/** Cuts [0, length) into half-open ranges of `block`; the last may be shorter. */
export function* blocks(length: number, block: number): Generator<[start: number, end: number]> {
  for (let start = 0; start < length; start += block) yield [start, Math.min(start + block, length)];
}

/** The ranges that the initialising tasks fill. */
export function initialBlocks(mode: Init, length: number, block: number): Generator<[start: number, end: number]> {
  return blocks(length, mode === 'serial' ? length : block);
}
