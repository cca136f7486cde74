import type { Backend } from '../backends/backend.js';
import type { Engine } from '../scheduling/engine/engine.js';
import type { InFlight } from '../scheduling/engine/in-flight.js';
import { UNFINISHED } from '../scheduling/memory/task-table.js';

const LEAST_BETWEEN_SWEEPS = 1024;
/** Tasks with large values or copies count for as many plain ones as would fill their memory. */
const WORDS_PER_TASK = 64;
const TASKS_PER_WORKER = 2;

/** Holds the program back when it spawns faster than tasks end, so that memory follows the tasks in flight. */
export class Window {
  private size = 0;
  private sweepAt = 0;

  constructor(
    private readonly engine: Engine,
    private readonly backend: Backend,
    private readonly inFlight: InFlight,
    private readonly freed: { readonly isCrowded: boolean },
    private readonly sweep: () => void,
    private readonly beforeWaiting: () => void,
  ) {
    this.reset();
  }

  /** Call before each spawn. */
  admit(): void {
    const { inFlight, sweepAt } = this;
    if (inFlight.count >= sweepAt || this.words >= sweepAt * WORDS_PER_TASK) this.makeRoom();
  }

  /** The next spawn makes room if there is none, however few tasks there are. */
  lookSoon(): void {
    this.sweepAt = 0;
  }

  /** No task is left. */
  reset(): void {
    this.size = this.backend.window;
    this.sweepAt = Math.min(this.size, LEAST_BETWEEN_SWEEPS);
  }

  private get words(): number {
    return Math.max(this.inFlight.words, this.backend.heldWords ?? 0);
  }

  private get load(): number {
    return Math.max(this.inFlight.count, Math.ceil(this.words / WORDS_PER_TASK));
  }

  private get isFull(): boolean {
    const { inFlight } = this;
    if (inFlight.words >= this.engine.heap.words.length / 2) return true;
    // Where tasks run only while the program waits, nothing else would ever release the arrays that it frees.
    if (this.backend.holdsTasks && this.freed.isCrowded) return true;
    // However large the tasks are, every worker should have one.
    const enough = Math.min(this.size / 2, TASKS_PER_WORKER * this.backend.workerNodes.length);
    return this.load >= 0.75 * this.size && inFlight.count >= enough;
  }

  private makeRoom(): void {
    const { inFlight } = this;
    for (this.sweep(); this.isFull; this.sweep()) {
      this.beforeWaiting();
      const middle = inFlight.entry(inFlight.numberAt(inFlight.count >> 1));
      if (this.engine.table.watch(middle) === UNFINISHED && !this.backend.throttle(this.load)) {
        this.size = Math.max(this.size, 2 * this.load);
        break;
      }
    }
    const { load } = this;
    // Even in a wide window, memory is looked at again after it has grown by a sixteenth of the heap.
    const step = this.engine.heap.words.length / 16 / WORDS_PER_TASK;
    this.sweepAt = Math.min(this.size, load + step, LEAST_BETWEEN_SWEEPS + 2 * load);
  }
}
