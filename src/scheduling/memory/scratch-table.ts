import { UsageError } from '../../support/errors.js';
import { formatBytes } from '../../support/units.js';
import { HEAP_ADDRESS, type Heap, sizeClassOf } from './heap.js';
import { HAS_SCRATCH, HEADER_WORDS, NO_TASK, type Task, type TaskTable } from './task-table.js';

/**
 * The blocks of `task.scratch`. Each begins with a task's header, so any thread can end it, and the one that allocated it
 * takes it back as it does a task that has ended.
 */
export class ScratchTable {
  constructor(
    private readonly heap: Heap,
    private readonly table: TaskTable,
  ) {}

  /** A zeroed block for the running task. */
  allocate(task: Task, bytes: number): Task {
    const { heap, table } = this;
    const most = 4 * (heap.largestBlock - HEADER_WORDS);
    if (bytes > most) {
      throw new UsageError(
        `task.scratch: one piece must stay under ${formatBytes(4 * heap.largestBlock)}, but this takes ${formatBytes(bytes)}; ` +
          'pass an array of the runtime instead',
      );
    }
    const words = Math.ceil(bytes / 4);
    const sizeClass = sizeClassOf(HEADER_WORDS + words);
    const block = heap.allocate(sizeClass, false);
    table.initialise(block, sizeClass, 0, 0, NO_TASK, 0);
    table.setFamily(block, words);
    heap.words.fill(0, block + HEADER_WORDS, block + HEADER_WORDS + words);
    table.setLink(block, this.first(task));
    table.setLink(task, block);
    table.setFlags(task, table.flags(task) | HAS_SCRATCH);
    return block;
  }

  byteOffset(block: Task): number {
    return 4 * (block + HEADER_WORDS);
  }

  /** Calls `visit` with the address and bytes of each block of a task whose kernel has run. */
  forEach(task: Task, visit: (address: number, bytes: number) => void): void {
    const { table } = this;
    for (let block = this.first(task); block !== NO_TASK; block = table.link(block)) {
      visit(HEAP_ADDRESS + this.byteOffset(block), 4 * table.family(block));
    }
  }

  /** The task and its children have ended. */
  free(task: Task): void {
    const { table } = this;
    for (let block = this.first(task); block !== NO_TASK; ) {
      const next = table.link(block);
      table.close(block, 0);
      block = next;
    }
    table.setFlags(task, table.flags(task) & ~HAS_SCRATCH);
  }

  private first(task: Task): Task {
    return this.table.flags(task) & HAS_SCRATCH ? this.table.link(task) : NO_TASK;
  }
}
