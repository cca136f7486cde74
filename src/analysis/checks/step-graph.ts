/** A search that visits more steps than this leaves its answer for later ones. */
const LONG_SEARCH = 4;
const MOST_ANSWERS = 256;
/** A step with more predecessors than this indexes them. */
const WIDE = 32;

/** A stretch of one kernel's run. A kernel begins a new one after it has signalled through `Atomics`. */
export class Step<Task> {
  /** The steps just before it; all have lower numbers. */
  readonly after: Step<Task>[] = [];
  /** The last step whose search reached it, and through which of that step's own predecessors. */
  reachedBy: Step<Task> | undefined;
  reachedThrough: Step<Task> = this;
  private answers: Map<Step<Task>, boolean> | undefined;
  private index: Set<Step<Task>> | undefined;

  constructor(
    readonly number: number,
    readonly task: Task,
  ) {}

  /** Whether another step comes before this finished one, if that is known without a search. */
  recall(other: Step<Task>): boolean | undefined {
    if (this.after.length > WIDE) this.index ??= new Set(this.after);
    return this.index?.has(other) || this.answers?.get(other);
  }

  remember(other: Step<Task>, isBefore: boolean): void {
    if (this.answers === undefined || this.answers.size === MOST_ANSWERS) this.answers = new Map();
    this.answers.set(other, isBefore);
  }
}

/** Grows one step at a time, and tells whether a path leads from an earlier step to the newest. */
export class StepGraph<Task> {
  current!: Step<Task>;
  private count = 0;
  /** Steps before the current one whose own predecessors have yet to be visited. */
  private frontier: Step<Task>[] = [];
  /** Every step before the current one with this number or a higher one has been reached. */
  private searchedDownTo = Number.POSITIVE_INFINITY;
  private readonly notBefore = new Set<Step<Task>>();

  /** A step that never runs, and only joins others. */
  add(task: Task): Step<Task> {
    return new Step(this.count++, task);
  }

  begin(task: Task): Step<Task> {
    this.current = this.add(task);
    this.frontier = [];
    this.forgetFailures();
    return this.current;
  }

  /** The current step comes after another. */
  follow(step: Step<Task>): void {
    if (step === this.current || step.reachedBy === this.current) return;
    this.current.after.push(step);
    this.reach(step, step);
    this.forgetFailures();
  }

  isBefore(step: Step<Task>): boolean {
    if (step.reachedBy === this.current) return true;
    if (step.number >= this.searchedDownTo || this.notBefore.has(step)) return false;
    return this.search(step);
  }

  /** Walks back no further than `goal`. The searches from one step share their walk, so none visits a step again. */
  private search(goal: Step<Task>): boolean {
    const { current, frontier } = this;
    const postponed: Step<Task>[] = [];
    let isExhaustive = true;
    let visited = 0;
    while (goal.reachedBy !== current && frontier.length > 0) {
      const step = frontier.pop() as Step<Task>;
      const isOlder = step.number <= goal.number;
      const known = isOlder ? false : step.recall(goal);
      if (known === undefined) {
        visited++;
        for (const earlier of step.after) this.reach(earlier, step.reachedThrough);
        continue;
      }
      postponed.push(step);
      if (!isOlder) isExhaustive = false;
      if (known) this.reach(goal, step.reachedThrough);
    }
    for (const step of postponed) frontier.push(step);

    const found = goal.reachedBy === current;
    // Tasks that follow the same predecessors tend to ask the same.
    if (visited > LONG_SEARCH)
      for (const step of found ? [goal.reachedThrough] : current.after) step.remember(goal, found);
    if (found) return true;
    if (isExhaustive) this.searchedDownTo = goal.number;
    else this.notBefore.add(goal);
    return false;
  }

  private reach(step: Step<Task>, through: Step<Task>): void {
    if (step.reachedBy === this.current) return;
    step.reachedBy = this.current;
    step.reachedThrough = through;
    this.frontier.push(step);
  }

  private forgetFailures(): void {
    this.searchedDownTo = Number.POSITIVE_INFINITY;
    if (this.notBefore.size > 0) this.notBefore.clear();
  }
}
