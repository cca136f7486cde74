import { EXTRA_WORDS } from './extras.js';
import type { Heap } from './heap.js';
import { CELL_WORDS, GATE, HAS_GATES, HEADER_WORDS, NO_TASK, type Task, type TaskTable } from './task-table.js';

// A gate is a task's header, these words, the bounds of its ranges as doubles, and a cell for each predecessor.
const FAMILY_CELL = HEADER_WORDS;
const NEXT = FAMILY_CELL + CELL_WORDS;
const BOUND_COUNT = NEXT + 1;
const BOUNDS = BOUND_COUNT + 1;

/** Some addresses of a task's weak regions, and the earlier tasks that its children must wait for to use them. */
export interface GatePlan {
  /** The start and the end of each range. */
  readonly bounds: readonly number[];
  readonly predecessors: ArrayLike<number>;
}

function wordsOf({ bounds, predecessors }: GatePlan): number {
  return BOUNDS + 2 * bounds.length + CELL_WORDS * predecessors.length;
}

/** The gates of the tasks with weak regions. They lie in their task's extra block. */
export class GateTable {
  constructor(
    private readonly heap: Heap,
    private readonly table: TaskTable,
  ) {}

  static wordsFor(plans: readonly GatePlan[]): number {
    return plans.reduce((words, plan) => words + wordsOf(plan), 0);
  }

  /** Returns the gates, which do not hang on their predecessors yet. */
  write(task: Task, plans: readonly GatePlan[]): Task[] {
    const { heap, table } = this;
    let gate = table.extra(task) + EXTRA_WORDS;
    const id = table.id(table.root(task));
    table.setFlags(task, table.flags(task) | HAS_GATES);
    for (const [index, plan] of plans.entries()) {
      const next = gate + wordsOf(plan);
      table.initialise(gate, 0, id, 0, NO_TASK, table.forgiven(task));
      table.setFlags(gate, GATE);
      heap.words[gate + NEXT] = index + 1 < plans.length ? next : NO_TASK;
      heap.words[gate + BOUND_COUNT] = plan.bounds.length;
      heap.doubles.set(plan.bounds, (gate + BOUNDS) >> 1);
      gate = next;
    }
    return this.of(task);
  }

  of(task: Task): Task[] {
    const gates: Task[] = [];
    const first = this.table.flags(task) & HAS_GATES ? this.table.extra(task) + EXTRA_WORDS : NO_TASK;
    for (let gate = first; gate !== NO_TASK; gate = this.heap.words[gate + NEXT]) gates.push(gate);
    return gates;
  }

  bounds(gate: Task): Float64Array {
    const first = (gate + BOUNDS) >> 1;
    return this.heap.doubles.subarray(first, first + this.heap.words[gate + BOUND_COUNT]);
  }

  /** The cell by which the gate's task waits for it. */
  familyCell(gate: Task): number {
    return gate + FAMILY_CELL;
  }

  firstCell(gate: Task): number {
    return gate + BOUNDS + 2 * this.heap.words[gate + BOUND_COUNT];
  }
}
