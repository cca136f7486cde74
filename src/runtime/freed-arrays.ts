import type { InFlight } from '../scheduling/engine/in-flight.js';
import type { Storage } from '../tasks/region.js';

/** A sweep looks at every task in flight. Each freed array pays for this many, and one more for so many bytes. */
const TASKS_PER_ARRAY = 64;
const BYTES_PER_TASK = 64;

/** More than this should not wait for tasks that could be run. */
const MOST_ARRAYS = 2 ** 14;
const MOST_BYTES = 2 ** 29;

/** Arrays that have been freed while tasks that may use them were unfinished, oldest first. */
export class FreedArrays {
  /** From `first` on, each with the number of the first task that cannot have named it. */
  private queue: { storage: Storage; before: number }[] = [];
  private first = 0;
  private bytes = 0;
  private credit = 0;

  constructor(private readonly inFlight: InFlight) {}

  get isCrowded(): boolean {
    return this.queue.length - this.first >= MOST_ARRAYS || this.bytes >= MOST_BYTES;
  }

  /** True if a sweep is due. Sweeping for every array would take quadratic time. */
  add(storage: Storage): boolean {
    this.queue.push({ storage, before: this.inFlight.next });
    this.bytes += memoryOf(storage);
    this.credit += TASKS_PER_ARRAY + memoryOf(storage) / BYTES_PER_TASK;
    if (this.credit < this.inFlight.count) return false;
    this.credit = 0;
    return true;
  }

  /** The next array that no task can use any more. Call after a sweep. */
  takeUnused(): Storage | undefined {
    const { inFlight, queue } = this;
    if (this.first === queue.length) return undefined;
    const { storage, before } = queue[this.first];
    if (inFlight.count > 0 && inFlight.numberAt(0) < before) return undefined;
    this.bytes -= memoryOf(storage);
    if (2 * ++this.first >= queue.length) {
      this.queue = queue.slice(this.first);
      this.first = 0;
    }
    return storage;
  }

  clear(): void {
    this.queue = [];
    this.first = 0;
    this.bytes = 0;
  }
}

function memoryOf({ buffer, length, Type }: Storage): number {
  return buffer ? length * Type.BYTES_PER_ELEMENT : 0;
}
