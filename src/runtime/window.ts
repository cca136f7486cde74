import type { Backend } from '../backends/backend.js';
import type { Engine } from '../scheduling/engine.js';
import type { InFlight } from '../scheduling/in-flight.js';
import { UNFINISHED } from '../scheduling/task-table.js';

const LEAST_BETWEEN_SWEEPS = 256;
/** The heap words that the window allows for each task that it allows. */
const WORDS_PER_TASK = 1024;

/** Holds the program back when it spawns faster than tasks end, so that memory follows the tasks in flight. */
export class Window {
  private size: number;
  private tasksAtSweep = LEAST_BETWEEN_SWEEPS;
  private wordsAtSweep: number;

  constructor(
    private readonly engine: Engine,
    private readonly backend: Backend,
    private readonly inFlight: InFlight,
    private readonly sweep: () => void,
  ) {
    this.size = backend.window;
    this.wordsAtSweep = this.mostWords();
  }

  /** Call before each spawn. */
  admit(): void {
    if (this.inFlight.count >= this.tasksAtSweep || this.inFlight.words >= this.wordsAtSweep) this.makeRoom();
  }

  /** No task is left. */
  reset(): void {
    this.size = this.backend.window;
    this.tasksAtSweep = LEAST_BETWEEN_SWEEPS;
    this.wordsAtSweep = this.mostWords();
  }

  private mostWords(): number {
    return Math.min(this.size * WORDS_PER_TASK, this.engine.heap.words.length / 2);
  }

  private makeRoom(): void {
    const { inFlight } = this;
    this.sweep();
    while (inFlight.count >= 0.75 * this.size || inFlight.words >= 0.75 * this.mostWords()) {
      const middle = inFlight.entry(inFlight.numberAt(inFlight.count >> 1));
      if (this.engine.table.watch(middle) === UNFINISHED && !this.backend.throttle(inFlight.count)) {
        this.size *= 2;
        break;
      }
      this.sweep();
    }
    this.tasksAtSweep = Math.min(this.size, LEAST_BETWEEN_SWEEPS + 2 * inFlight.count);
    this.wordsAtSweep = this.mostWords();
  }
}
