import { checkRuntimeOptions } from '../../src/runtime/options.js';
import { TaskRuntime } from '../../src/runtime/task-runtime.js';
import { Executor } from '../../src/scheduling/engine/executor.js';
import { spreadWorkers } from '../../src/scheduling/policy/scheduling-policy.js';
import { Random } from '../../src/support/random.js';
import { pairedNodes } from '../runtime/machines.js';

/**
 * A back end on this thread whose workers take, run and finish tasks in a seeded random order. It reaches orders that
 * real threads rarely do, and turns a hang into an error.
 */
class Shuffler {
  readonly hasValues = true;
  readonly timeUnit = 'cycles';
  readonly workerNodes;
  /** The queue of each task, and whether it was stealable, by id. */
  readonly placed = [];
  readonly held = [];
  executor;
  time = 0;
  woken = false;

  constructor(
    readonly topology,
    workers,
    readonly random,
    readonly window,
  ) {
    this.workerNodes = spreadWorkers(topology, workers).map(({ node }) => node);
  }

  attach(engine) {
    this.executor = new Executor(engine);
  }

  queued(task, queue, stealable) {
    this.placed[this.executor.engine.table.id(task)] = { queue, stealable };
  }

  wakeHost() {
    this.woken = true;
  }

  now() {
    return this.time++;
  }

  advance(worker) {
    const { executor, held } = this;
    if (!held[worker]) {
      const task = executor.take(worker) || executor.steal(worker);
      if (task) held[worker] = { task, runs: executor.start(task, worker) };
      return task !== 0;
    }
    const { task, runs } = held[worker];
    held[worker] = runs ? { task, runs: false } : undefined;
    if (runs) executor.run(task, worker, executor.signature(task).kernel);
    else executor.finish(task, worker);
    return true;
  }

  throttle() {
    const { length } = this.workerNodes;
    while (!this.woken) {
      const first = this.random.below(length);
      if (!this.workerNodes.some((_, i) => this.advance((first + i) % length))) throw new Error('no worker can go on');
    }
    this.woken = false;
    return true;
  }

  async wait() {
    this.throttle();
  }

  report() {
    return { config: {} };
  }

  async close() {}
}

export async function shuffledRuntime({
  seed = 1,
  window = 1 << 20,
  topology = pairedNodes(2),
  workers = 4,
  ...options
}: any = {}) {
  const backend = new Shuffler(topology, workers, new Random(seed), window);
  const rt = await TaskRuntime.start(backend as any, checkRuntimeOptions(options));
  return Object.assign(rt, { placed: backend.placed });
}
