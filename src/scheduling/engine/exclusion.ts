import type { TaskSet } from '../../graph/task-set.js';
import type { Heap } from '../memory/heap.js';
import { lock, unlock } from '../memory/mutex.js';
import { NO_TASK, type Task, type TaskTable } from '../memory/task-table.js';

// A commutative group's lock. Its group and its count of users concern only the thread that spawns the group.
const HELD = 0;
const FIRST_WAITER = 1;
const LAST_WAITER = 2;
const GROUP = 3;
const USERS = 4;
const LOCK_CLASS = 1;

/**
 * Keeps commutative tasks apart. A task whose predecessors have ended takes all of its groups' locks at once, or takes
 * none and waits in line at a held one; so no task holds a lock while it waits for another.
 */
export class Exclusion {
  private readonly words: Int32Array;
  private readonly mutex: number;

  constructor(
    heap: Heap,
    private readonly table: TaskTable,
  ) {
    this.words = heap.words;
    this.mutex = heap.reserve(1);
  }

  /** False if the task has to wait; a later `release` then returns it. */
  acquire(task: Task): boolean {
    lock(this.words, this.mutex);
    const acquired = this.takeOrWait(task);
    unlock(this.words, this.mutex);
    return acquired;
  }

  /** Returns the waiters that now hold their locks, as a list through `link`. */
  release(task: Task): Task {
    const { words, table } = this;
    const list = table.locks(task);
    let admitted = NO_TASK;
    lock(words, this.mutex);
    for (let i = 1; i <= words[list]; i++) words[words[list + i] + HELD] = 0;
    for (let i = 1; i <= words[list]; i++) {
      const freed = words[list + i];
      while (words[freed + HELD] === 0 && words[freed + FIRST_WAITER] !== NO_TASK) {
        const waiter = words[freed + FIRST_WAITER];
        words[freed + FIRST_WAITER] = table.link(waiter);
        if (!this.takeOrWait(waiter)) continue;
        table.setLink(waiter, admitted);
        admitted = waiter;
      }
    }
    unlock(words, this.mutex);
    return admitted;
  }

  private takeOrWait(task: Task): boolean {
    const { words, table } = this;
    const list = table.locks(task);
    for (let i = 1; i <= words[list]; i++) {
      const wanted = words[list + i];
      if (words[wanted + HELD] === 0) continue;
      table.setLink(task, NO_TASK);
      if (words[wanted + FIRST_WAITER] === NO_TASK) words[wanted + FIRST_WAITER] = task;
      else table.setLink(words[wanted + LAST_WAITER], task);
      words[wanted + LAST_WAITER] = task;
      return false;
    }
    for (let i = 1; i <= words[list]; i++) words[words[list + i] + HELD] = 1;
    return true;
  }
}

/** The locks of the groups that one spawner has formed. A lock lives while a task that needs it does. */
export class GroupLocks {
  private readonly byGroup = new Map<number, number>();

  constructor(private readonly heap: Heap) {}

  /** Writes the count of the groups at `list`, and then their locks. */
  writeList(list: number, groups: TaskSet): void {
    const { words } = this.heap;
    words[list] = groups.size;
    for (let i = 0; i < groups.size; i++) {
      const group = groups.items[i];
      let at = this.byGroup.get(group);
      if (at === undefined) {
        at = this.heap.allocate(LOCK_CLASS, true);
        words.fill(0, at, at + USERS + 1);
        words[at + GROUP] = group;
        this.byGroup.set(group, at);
      }
      words[at + USERS]++;
      words[list + 1 + i] = at;
    }
  }

  dropList(list: number): void {
    const { words } = this.heap;
    for (let i = 1; i <= words[list]; i++) {
      const at = words[list + i];
      if (--words[at + USERS] > 0) continue;
      this.byGroup.delete(words[at + GROUP]);
      this.heap.release(at, LOCK_CLASS);
    }
  }
}
