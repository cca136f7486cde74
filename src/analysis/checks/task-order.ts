/**
 * Which stretches of tasks are sure to come before which, whatever the schedule. Tasks are told in the order in which
 * they start. That order respects every dependence, so it yields the same graph as the order of their spawns.
 */

import { ACCESS_KINDS, COMMUTATIVE, Dependences, UNTRACKED, WRITE } from '../../graph/dependences.js';
import type { WatchedRegion, WatchedTask } from '../../traces/events/program.js';
import { type Step, StepGraph } from './step-graph.js';

/** Dependences are large, so a smaller family has its own worked out anew for each child. */
const LARGE_FAMILY = 16;

export class TaskNode {
  /** The last step of its own kernel. */
  last!: Step<TaskNode>;
  /** A step after its whole family, once a successor has needed one. */
  exit: Step<TaskNode> | undefined;
  readonly children: TaskNode[] = [];
  /** Orders its children, once they are many. Until then their regions are kept. */
  dependences: Dependences | undefined;
  readonly childRegions: (readonly WatchedRegion[])[] = [];
  /** The number of waits for regions that had returned when it ended. */
  endedAfterWaits = Number.POSITIVE_INFINITY;

  constructor(
    readonly id: number,
    readonly kernel: string,
    /** The arrays that it, or an ancestor, uses with no dependence to order the use; by address. */
    readonly looseArrays: readonly number[],
  ) {}
}

export class TaskOrder {
  private program = new TaskNode(-1, '', []);
  private readonly tasks = new Map<number, TaskNode>();
  private readonly scratch = new Dependences();
  private readonly graph = new StepGraph<TaskNode>();
  private waits = 0;
  private hasSeenWeak = false;
  /** The step that runs now. */
  get current(): Step<TaskNode> {
    return this.graph.current;
  }

  start(task: WatchedTask): void {
    const parent = (task.parent === undefined ? undefined : this.tasks.get(task.parent)) ?? this.program;
    // Tasks with weak regions start out of order. From then on each start is taken for a wait, which invents no race.
    this.hasSeenWeak ||= task.regions.some(({ isWeak }) => isWeak);
    if (this.hasSeenWeak) this.waited();
    const loose = task.regions.filter(({ mode }) => mode === 'untracked' || mode === 'concurrent');
    const node = new TaskNode(task.id, task.kernel, parent.looseArrays.concat(loose.map(({ array }) => array.address)));
    this.tasks.set(task.id, node);
    const exits = this.predecessors(parent, task.regions).map((sibling) => this.exitOf(sibling));
    this.begin(node);
    if (parent !== this.program) this.follow(parent.last);
    for (const exit of exits) this.follow(exit);
    parent.children.push(node);
  }

  end(task: WatchedTask): void {
    const node = this.tasks.get(task.id);
    if (node !== undefined) node.endedAfterWaits = this.waits;
  }

  /** Every task has ended. */
  clear(): void {
    this.program = new TaskNode(-1, '', []);
    this.tasks.clear();
    this.hasSeenWeak = false;
  }

  /** A wait for some regions is taken to order every task that has ended, which can hide a race but never invent one. */
  waited(): void {
    this.waits++;
  }

  /** Ends the current step, so that what the kernel does next is not ordered by what it has signalled so far. */
  split(): void {
    const { current } = this;
    this.begin(current.task);
    this.follow(current);
  }

  isBefore(step: Step<TaskNode>): boolean {
    return step.task === this.current.task || step.task.endedAfterWaits < this.waits || this.graph.isBefore(step);
  }

  follow(step: Step<TaskNode>): void {
    this.graph.follow(step);
  }

  private begin(task: TaskNode): void {
    task.last = this.graph.begin(task);
  }

  private predecessors(parent: TaskNode, regions: readonly WatchedRegion[]): TaskNode[] {
    const { children, childRegions } = parent;
    let { dependences } = parent;
    if (dependences === undefined) {
      dependences = children.length < LARGE_FAMILY ? this.scratch : new Dependences();
      dependences.clear();
      for (const [number, earlier] of childRegions.entries()) declare(dependences, number, earlier);
      childRegions.push(regions);
      if (dependences !== this.scratch) parent.dependences = dependences;
    }
    declare(dependences, children.length, regions);
    const { items, size } = dependences.predecessors;
    return Array.from(items.subarray(0, size), (number) => children[number]);
  }

  /** What a task's successors come after: they wait for its descendants too. */
  private exitOf(task: TaskNode): Step<TaskNode> {
    if (task.children.length === 0) return task.last;
    if (task.exit === undefined) {
      task.exit = this.graph.add(task);
      task.exit.after.push(task.last);
      const descendants = [...task.children];
      for (const { exit, last, children } of descendants) {
        task.exit.after.push(exit ?? last);
        if (exit === undefined) for (const child of children) descendants.push(child);
      }
    }
    return task.exit;
  }
}

/** Adds a task to the dependences of its family, as the sibling with this number. */
function declare(dependences: Dependences, number: number, regions: readonly WatchedRegion[]): void {
  if (dependences.needsCollection) dependences.collect(0);
  dependences.begin(number);
  for (const { mode, isWeak, address, declaredAt = address, rows, rowBytes, strideBytes } of regions) {
    const kind = ACCESS_KINDS[mode];
    if (kind === UNTRACKED || isWeak || rowBytes === 0) continue;
    for (let row = 0, from = declaredAt; row < rows; row++, from += strideBytes) {
      // Commutative tasks hold a lock, which orders them as they came.
      dependences.access(kind === COMMUTATIVE ? WRITE : kind, from, from + rowBytes);
    }
  }
  dependences.end();
}
