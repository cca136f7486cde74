import { type RecordedTask, type Round, roundOf } from '../scheduling/engine/replayer.js';
import type { Spawner } from '../scheduling/engine/spawner.js';
import type { Signature } from '../scheduling/memory/kernel-table.js';
import { UsageError } from '../support/errors.js';
import { checkWhole } from '../support/options.js';
import type { SpawnOptions } from '../tasks/kernel.js';
import type { CapturedTasks } from './runtime.js';

/** A captured task takes about a kilobyte, and all of them are in flight at once. */
const MOST_CAPTURED = 2 ** 20;
/** The ids of two tasks that are in flight together must differ by less than this. */
const MOST_REPLAYED = 2 ** 31 - 2 ** 24;
/** A task's rounds run one after another. So a short sequence is laid out several times, to give each worker this many. */
const TASKS_PER_WORKER = 4;

export interface CaptureHost {
  readonly workers: number;
  /** Whether another capture is being recorded, which then gets the replayed tasks one by one. */
  isRecording(): boolean;
  checkOpen(): void;
  spawn(task: RecordedTask): void;
  repeat(round: Round, count: number): void;
}

/** A sequence of spawns, with the values that they had when they were recorded. */
export class Capture implements CapturedTasks {
  readonly #host: CaptureHost;
  readonly #recorded: RecordedTask[] = [];
  #round: Round | undefined;

  constructor(host: CaptureHost) {
    this.#host = host;
  }

  get tasks(): number {
    return this.#recorded.length;
  }

  /** @internal Calls the program's function, between two calls of `setRecording`. */
  fill(spawns: () => unknown, setRecording: (recording: boolean) => void): void {
    setRecording(true);
    try {
      const returned = spawns();
      if (!(returned instanceof Promise)) return;
      returned.catch(() => {});
      throw new UsageError(
        'rt.capture: the function must not be async. Its tasks are recorded and not run, so it cannot await a taskwait',
      );
    } finally {
      setRecording(false);
    }
  }

  /** @internal Refuses what `spawn` would. Returns the task's place in the sequence. */
  record(spawner: Spawner, signature: Signature, given: unknown, options: SpawnOptions | undefined): number {
    if (this.tasks === MOST_CAPTURED) {
      throw new UsageError(
        `rt.capture: at most ${MOST_CAPTURED} tasks can be captured; capture one round, and replay it often`,
      );
    }
    const sizeClass = spawner.check(signature, given, options);
    const { count } = spawner.writer;
    const [regions, parameters] = [spawner.writer.regions.slice(0, count), spawner.writer.parameters.slice(0, count)];
    const args: Record<string, unknown> = {};
    for (const { name, isValue, isList } of signature.parameters) {
      const value = (given as Record<string, unknown>)[name];
      if (isList) args[name] = (value as unknown[]).slice();
      else args[name] = isValue && typeof value === 'object' ? structuredClone(value) : value;
    }
    const task = { signature, args, options: options && { ...options }, sizeClass, regions, parameters, count };
    return this.#recorded.push(task) - 1;
  }

  replay(times = 1): void {
    const host = this.#host;
    const recorded = this.#recorded;
    host.checkOpen();
    checkWhole('replay: times', times, 0, Math.floor(MOST_REPLAYED / Math.max(1, recorded.length)));
    for (const { signature, regions } of recorded) {
      const freed = regions.find(({ storage }) => !storage.owner);
      if (!freed) continue;
      throw new UsageError(
        `replay: array "${freed.storage.name}", which kernel "${signature.name}" uses, was freed; ` +
          'free it after the last replay, or capture again',
      );
    }
    if (recorded.length === 0) return;
    const copies = Math.ceil((TASKS_PER_WORKER * host.workers) / recorded.length);
    const rounds = Math.floor(times / copies);
    const repeats = rounds > 1 && !host.isRecording();
    if (repeats) {
      this.#round ??= roundOf(Array.from({ length: copies }, () => recorded).flat());
      host.repeat(this.#round, rounds);
    }
    for (let left = repeats ? times % copies : times; left > 0; left--) for (const task of recorded) host.spawn(task);
  }
}
