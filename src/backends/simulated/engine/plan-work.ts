import type { Machine } from '../../../machine/machine.js';
import type { Move } from '../../../scheduling/policy/planning/plan.js';
import type { SchedulingPolicy } from '../../../scheduling/policy/scheduling-policy.js';
import type { TaskSource } from './task-source.js';

/** A piece of simulated work. It yields whenever its core's clock has moved, so that other cores can catch up. */
export type Steps = Generator<undefined, void, undefined>;

/** Pages from `next` up to `end`. */
interface Pages {
  next: number;
  end: number;
}

/** What the `graph` regime costs a simulated run: the planner's time, and the moves, which each node's workers make. */
export class PlanWork {
  seconds = 0;
  movedBytes = 0;
  /** By queue, the last one first. */
  private readonly due: Pages[][];

  constructor(
    private readonly machine: Machine,
    private readonly policy: SchedulingPolicy,
    private readonly source: TaskSource,
    private readonly realPageSize: number,
  ) {
    this.due = policy.queueNodes.map(() => []);
  }

  charge(steps: number, core: number): void {
    const { machine } = this;
    const cycles = steps * machine.config.runtime.planStep;
    machine.clocks[core] += cycles / this.source.factor;
    this.seconds += cycles / (machine.config.clock * 1e9);
  }

  /** Returns the queues whose workers now have pages to move. */
  adopt(moves: readonly Move[]): number[] {
    const { due } = this;
    for (const move of moves) this.schedule(move);
    return [...due.keys()].filter((queue) => due[queue].length > 0);
  }

  hasMoves(worker: number): boolean {
    return this.due[this.policy.queueOfWorker[worker]].length > 0;
  }

  *movePages(worker: number, core: number): Steps {
    const { machine, policy } = this;
    const queue = policy.queueOfWorker[worker];
    const pages = this.due[queue].at(-1) as Pages;
    const page = pages.next++;
    if (pages.next === pages.end) this.due[queue].pop();
    if (!(yield* machine.relocation.move(core, page, policy.queueNodes[queue]))) return;
    const { pageSize, paging } = machine.config;
    this.movedBytes += pageSize * this.source.factor;
    // One shootdown for each real page; time on a shrunk machine runs faster by as much as its pages stand for more.
    machine.clocks[core] += (paging.shootdownLatency * pageSize) / this.realPageSize;
    yield;
  }

  /** A page goes with the move that holds its middle. */
  private schedule({ storage, offset, bytes, node }: Move): void {
    const { machine, source } = this;
    const nearestPage = (at: number): number =>
      Math.round(source.locate(storage.address + at) / machine.config.pageSize);
    const due = this.due[this.policy.queueOfNode[node]];
    for (let page = nearestPage(offset), end = nearestPage(offset + bytes); page < end; page++) {
      if (!machine.relocation.prefer(page, node)) continue;
      const last = due.at(-1);
      if (last?.end === page) last.end++;
      else due.push({ next: page, end: page + 1 });
    }
  }
}
