/**
 * Which stretches of tasks are sure to come before which, whatever the schedule. Tasks are told in the order in which
 * they start. That order respects every dependence, so it yields the same graph as the order of their spawns.
 */

import { ACCESS_KINDS, COMMUTATIVE, Dependences, UNTRACKED, WRITE } from '../../graph/dependences.js';
import type { WatchedRegion, WatchedTask } from '../../traces/program.js';

/** Dependences are large, so a smaller family has its own worked out anew for each child. */
const LARGE_FAMILY = 16;

/** A stretch of one kernel's run. A kernel begins a new one after it has signalled through `Atomics`. */
export class Step {
  /** The steps just before it; all have lower numbers. */
  readonly after: Step[] = [];
  /** The last search that reached it. */
  reachedBy: Step | undefined;
  /** A step that a search from here has looked for, and whether it was found. */
  sought: Step | undefined;
  found = false;

  constructor(
    readonly number: number,
    readonly task: TaskNode,
  ) {}
}

class TaskNode {
  /** The last step of its own kernel. */
  last!: Step;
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
  /** The step that runs now. */
  current!: Step;
  private program = new TaskNode(-1, '', []);
  private readonly tasks = new Map<number, TaskNode>();
  private readonly scratch = new Dependences();
  private steps = 0;
  private waits = 0;
  /** Steps before the current one whose own predecessors the search has yet to visit. */
  private frontier: Step[] = [];
  /** No step in the frontier has a number above this. */
  private searchedDownTo = Number.POSITIVE_INFINITY;

  start(task: WatchedTask): void {
    const parent = (task.parent === undefined ? undefined : this.tasks.get(task.parent)) ?? this.program;
    const loose = task.regions.filter(({ mode }) => mode === 'untracked' || mode === 'concurrent');
    const node = new TaskNode(task.id, task.kernel, parent.looseArrays.concat(loose.map(({ array }) => array.address)));
    this.tasks.set(task.id, node);
    this.begin(node);
    if (parent !== this.program) this.follow(parent.last);
    for (const sibling of this.predecessors(parent, task.regions)) this.followFamily(sibling);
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

  /** The current step comes after another. */
  follow(step: Step): void {
    if (step === this.current || step.reachedBy === this.current) return;
    this.current.after.push(step);
    this.reach(step);
    this.searchedDownTo = Number.POSITIVE_INFINITY;
    this.current.sought = undefined;
  }

  isBefore(step: Step): boolean {
    const { current } = this;
    if (step.task === current.task || step.reachedBy === current || step.task.endedAfterWaits < this.waits) return true;
    if (current.sought === step) return current.found;
    if (step.number >= this.searchedDownTo) return false;
    current.found = this.search(step);
    current.sought = step;
    return current.found;
  }

  /** Walks back from the current step, no further than `goal`. Each step is visited once for all of its searches. */
  private search(goal: Step): boolean {
    const { current, frontier } = this;
    const postponed: Step[] = [];
    let isExhaustive = true;
    let found = false;
    while (!found && frontier.length > 0) {
      const step = frontier.pop() as Step;
      if (step.number <= goal.number) {
        postponed.push(step);
      } else if (step.sought === goal) {
        // An earlier task has asked the same, which keeps a long chain of readers from being walked again and again.
        postponed.push(step);
        isExhaustive = false;
        found = step.found;
      } else {
        for (const earlier of step.after) if (earlier.reachedBy !== current) this.reach(earlier);
        found = goal.reachedBy === current;
      }
    }
    for (const step of postponed) frontier.push(step);
    if (found) this.reach(goal);
    else if (isExhaustive) this.searchedDownTo = goal.number;
    return found;
  }

  private reach(step: Step): void {
    if (step.reachedBy !== this.current) this.frontier.push(step);
    step.reachedBy = this.current;
  }

  private begin(task: TaskNode): void {
    this.current = new Step(this.steps++, task);
    task.last = this.current;
    this.frontier = [];
    this.searchedDownTo = Number.POSITIVE_INFINITY;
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

  /** A task's successors wait for its descendants too. */
  private followFamily(task: TaskNode): void {
    const family = [task];
    for (const member of family) {
      this.follow(member.last);
      for (const child of member.children) family.push(child);
    }
  }
}

/** Adds a task to the dependences of its family, as the sibling with this number. */
function declare(dependences: Dependences, number: number, regions: readonly WatchedRegion[]): void {
  if (dependences.needsCollection) dependences.collect(0);
  dependences.begin(number);
  for (const { mode, address, declaredAt = address, rows, rowBytes, strideBytes } of regions) {
    const kind = ACCESS_KINDS[mode];
    if (kind === UNTRACKED || rowBytes === 0) continue;
    for (let row = 0, from = declaredAt; row < rows; row++, from += strideBytes) {
      // Commutative tasks hold a lock, which orders them as they came.
      dependences.access(kind === COMMUTATIVE ? WRITE : kind, from, from + rowBytes);
    }
  }
  dependences.end();
}
