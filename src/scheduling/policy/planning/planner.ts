// The `graph` regime, after Sánchez Barrera et al., "Reducing Data Movement on Large Shared Memory Systems by Exploiting
// Computation Dependencies". Moving data that is already placed, and the rules for when to plan, are ours.
import { divide, type Parts } from '../../../graph/cut/divide.js';
import type { Effort } from '../../../graph/cut/weighted-graph.js';
import { COMMUTATIVE, UNTRACKED, WRITE } from '../../../graph/dependences.js';
import type { KernelCost } from '../../../tasks/kernel.js';
import type { Storage } from '../../../tasks/region.js';
import type { ArgumentWriter } from '../../arguments/writer.js';
import type { Parameter } from '../../memory/kernel-table.js';
import { laneOf, queueOfLane } from '../../memory/ready-queues.js';
import type { Homes } from '../homes.js';
import type { SchedulingPolicy } from '../scheduling-policy.js';
import { DataGraph } from './data-graph.js';
import { type Forecast, forecast } from './forecast.js';
import { hierarchyOf } from './hierarchy.js';
import type { Chore, Move, Plan } from './plan.js';
import { withoutRepeats } from './repeats.js';
import { ANCHORS, TaskLog, TOUCHES_FIRST, WRITES } from './task-log.js';

/** How often each byte of a region crosses the machine. */
function tripsOf({ name, kind, mode }: Parameter, cost: KernelCost | undefined): number {
  if (kind === UNTRACKED) return 0;
  // Further passes come from the caches, but a part of one moves less.
  const passes = cost?.passes?.[name] ?? 1;
  const isBothWays = mode === 'inout' || mode === 'commutative' || mode === 'concurrent';
  return (isBothWays ? 2 : 1) * (passes >= 0 && passes < 1 ? passes : 1);
}

// The planner's picture of any computer. It needs only the orders of magnitude, and counts time in bytes.
/** Operations that a worker does in the time in which it moves a byte. */
const FLOPS_PER_BYTE = 8;
/** Bytes that a worker moves in a cycle. */
const BYTES_PER_CYCLE = 2 / 3;
/** To create a task, and for each of its regions, which costs about one miss to another core's cache. */
const timeToSpawn = (regions: number): number => 2000 + 800 * regions;

/** The steps that a plan is expected to take, before it is made: for each use of a piece, each piece, and each node. */
const STEPS = { pin: 60, piece: 200, node: 30_000 };
/** To log a task, and each of its uses. */
const LOG_STEPS = { task: 8, use: 3 };
/** A system call. */
const STEPS_OF_A_MOVE = 100;

/** The log is planned, and then emptied, when it has this many tasks or uses. */
const MOST_TASKS = 2 ** 17;
const MOST_USES = 2 ** 20;
/** The log costs time too. If that is over budget after so many tasks on old data, so many go unlogged. */
const REST = { after: 1024, tasks: 15 * 1024 };
/** A plan, and the log, may each take this share of the time that distance has cost. */
const BUDGET = 0.25;
/** A plan must save this share of that time, after paying for its moves. */
const LEAST_SAVING = 0.1;
/** After each attempt in vain, the next needs up to this much more evidence. */
const BACK_OFF = 4;
/** A node may get this much more than its share. Where memory sets the pace, all of that is lost time. */
const SLACK = 0.01;
/** A region of up to this many bytes, such as a counter, has no say in where data goes. */
const NEGLIGIBLE = 128;

/** What a plan saves beyond the least that is asked of it. A better balance alone does not count: stealing sees to that. */
function margin(before: Forecast, after: Forecast): number {
  return Math.min(before.time - after.time, before.remoteTime - after.remoteTime) - LEAST_SAVING * before.remoteTime;
}

export interface PlannerHost {
  /** Whether the tasks spawned since the last call of `plan` have not started. */
  readonly holdsTasks: boolean;
  /** The time of one of the planner's steps. */
  readonly cyclesPerStep: number;
  /** The arrays that have not been released, by rising address. */
  arrays(): readonly Storage[];
  /** Gives the tasks with these numbers these lanes, unless they have started. */
  requeue(numbers: Float64Array, lanes: Int32Array): void;
}

/** What is known of a task beside its regions. */
export interface SpawnFacts {
  readonly number: number;
  readonly lane: number;
  readonly isHinted: boolean;
  readonly rounds: number;
  readonly cost: KernelCost | undefined;
}

/**
 * Watches the tasks as NAFT queues them. Once distance has cost enough to pay for it, it partitions their data over the
 * nodes, and adopts the result if that is forecast to be faster even after the data has been moved.
 */
export class Planner {
  attempts = 0;
  adopted = 0;
  private readonly log = new TaskLog();
  private hierarchy: Parts | undefined;
  /** The first logged task that was spawned since the last call of `plan`. */
  private firstNew = 0;
  private followsWait = false;
  /** Whether one of the tasks from `firstNew` on is the first to write some data. */
  private hasFreshData = false;
  /** The time that distance costs the logged tasks, and how much is needed for the next attempt. */
  private remoteTime = 0;
  private threshold = 0;
  /** By how much the workers take longer over the logged tasks than their creation does. Only that can be saved. */
  private backlog = 0;
  /** How long their creation takes. */
  private spawnTime = 0;
  /** The most by which a byte can be further away than in a worker's own node. */
  private readonly farthest: number;
  private patience = 1;
  /** How many more tasks go unlogged. */
  private resting = 0;
  /** What the log has cost since the last call of `plan`. */
  private logSteps = 0;
  /** The logged tasks that touch no data first, and the steps of logging them. Only they can tell what distance costs. */
  private readonly evidence = { tasks: 0, steps: 0 };
  /** For each region of the task that is being observed. */
  private trips = new Float64Array(0);

  constructor(
    private readonly policy: SchedulingPolicy,
    private readonly homes: Homes,
    private readonly host: PlannerHost,
  ) {
    const queues = [...policy.queueNodes.keys()];
    this.farthest = Math.max(...queues.map((from) => Math.max(...queues.map((to) => policy.distance(from, to))))) - 1;
  }

  get isFull(): boolean {
    return this.log.count >= MOST_TASKS || this.log.uses >= MOST_USES;
  }

  /** Every task so far has ended. */
  drained(): void {
    this.followsWait = true;
  }

  /** Call once for each task, after `homes` has chosen its lane. False if it is not to be observed. */
  wantsNext(regions: number, rounds: number): boolean {
    if (!this.mayRepay(regions, rounds)) return false;
    if (this.evidence.tasks >= REST.after && this.timeOf(this.evidence.steps) > this.budget) {
      this.restart();
      this.resting = REST.tasks;
    }
    if (this.resting === 0) return true;
    this.resting--;
    return false;
  }

  observe({ regions, parameters, count }: ArgumentWriter, { number, lane, isHinted, rounds, cost }: SpawnFacts): void {
    const { log, followsWait } = this;
    const queue = queueOfLane(lane);
    const isBound = lane === laneOf(queue, true);
    const arithmetic =
      (cost?.flops ?? 0) > 0 && Number.isFinite(cost?.flops) ? (cost?.flops as number) / FLOPS_PER_BYTE : 0;
    log.addTask({ number, rounds, arithmetic, queue, isHinted, followsWait });
    this.followsWait = false;
    if (this.trips.length < count) this.trips = new Float64Array(2 * count);
    const { trips } = this;
    let anchor = -1;
    let heaviest = 0;
    let work = arithmetic;
    for (let i = 0; i < count; i++) {
      const parameter = parameters[i];
      // The items of a list have one parameter.
      trips[i] = i > 0 && parameter === parameters[i - 1] ? trips[i - 1] : tripsOf(parameter, cost);
      const { rows, cols } = regions[i].footprint();
      const weight = trips[i] * rows * cols * parameter.elementSize;
      work += weight;
      if (weight < heaviest || weight === 0 || (weight === heaviest && parameter.mode === 'in')) continue;
      anchor = i;
      heaviest = weight;
    }
    let remote = 0;
    for (let i = 0; i < count; i++) {
      const { storage, start, rows, cols, stride } = regions[i].footprint();
      const { kind, elementSize } = parameters[i];
      if (i !== anchor && rows * cols * elementSize <= NEGLIGIBLE) continue;
      const writes = kind === WRITE || kind === COMMUTATIVE;
      const first = writes && isBound ? TOUCHES_FIRST : 0;
      const flags = (writes ? WRITES : 0) | (i === anchor ? ANCHORS : 0) | first;
      if (first !== 0) this.hasFreshData = true;
      remote += trips[i] * this.homes.remoteCost(i, queue);
      for (let row = 0; row < rows && trips[i] > 0; row++) {
        const from = storage.address + (start + row * stride) * elementSize;
        log.addUse(from, from + cols * elementSize, trips[i], flags);
      }
    }
    const steps = LOG_STEPS.task + LOG_STEPS.use * (log.uses - log.firstUse(log.count - 1));
    this.logSteps += steps;
    if (!isBound) {
      this.evidence.tasks++;
      this.evidence.steps += steps;
    }
    const share = rounds / this.policy.queueOfWorker.length;
    this.remoteTime += share * remote;
    const spawnTime = timeToSpawn(count);
    this.spawnTime += spawnTime;
    this.backlog += share * (work + remote) - spawnTime;
  }

  /** Call before the program waits, and when the log is full. Undefined if nothing has been spawned since the last call. */
  plan(): Plan | undefined {
    const { log, logSteps, hasFreshData } = this;
    if (logSteps === 0) return undefined;
    const [look, effort] = [{ steps: 0 }, { steps: 0 }];
    const isDue = this.remoteTime > this.threshold && this.affords(this.timeOf(log.uses + STEPS.node));
    const { holdsBack, apply } = isDue ? this.attempt(look, effort) : {};
    if (apply || this.isFull) this.restart();
    this.firstNew = log.count;
    this.hasFreshData = false;
    this.logSteps = 0;
    const steps = logSteps + look.steps + effort.steps;
    if (holdsBack) return { before: { steps, apply }, after: { steps: 0 } };
    // Fresh data is looked at before its tasks are created, since they might be held back.
    const before = logSteps + (hasFreshData ? look.steps : 0);
    return { before: { steps: before }, after: { steps: steps - before, apply } };
  }

  private expectedTime(pins: number, pieces: number): number {
    return this.timeOf(STEPS.pin * pins + STEPS.piece * pieces + STEPS.node * this.policy.queues);
  }

  private timeOf(steps: number): number {
    return steps * this.host.cyclesPerStep * BYTES_PER_CYCLE;
  }

  /** Whether distance could cost the workers more for this task than creating it costs the program. */
  private mayRepay(regions: number, rounds: number): boolean {
    const mostRemote = (rounds * this.homes.taskBytes * this.farthest) / this.policy.queueOfWorker.length;
    return mostRemote > timeToSpawn(regions);
  }

  private get budget(): number {
    return BUDGET * Math.min(this.remoteTime, this.backlog);
  }

  private affords(time: number): boolean {
    return this.patience * time <= this.budget;
  }

  private isWorthIt(before: Forecast, after: Forecast, price: number): boolean {
    return margin(before, after) >= price;
  }

  private restart(): void {
    this.log.clear();
    this.remoteTime = 0;
    this.backlog = 0;
    this.spawnTime = 0;
    this.threshold = 0;
    this.firstNew = 0;
    this.evidence.tasks = 0;
    this.evidence.steps = 0;
    this.hasFreshData = false;
  }

  /** `look` counts the steps up to the decision whether to partition, and `effort` those after it. */
  private attempt(look: Effort, effort: Effort): { holdsBack?: boolean; apply?: Chore['apply'] } {
    const { policy, host } = this;
    const { log, entries } = withoutRepeats(this.log, look);
    this.threshold = 2 * this.remoteTime;
    if (!this.affords(this.expectedTime(log.uses, 0))) return {};
    const data = new DataGraph(log, look);
    const { pins, pieces } = data;
    if (!this.affords(this.expectedTime(pins, pieces))) return {};

    this.attempts++;
    const { present, isFresh } = this.presentHomes(log, data);
    // A piece is read where it was, and written where it goes.
    const timeToMove = (piece: number, distance: number): number =>
      (data.bytes(piece) * (distance + 1)) / policy.queueOfWorker.length;
    // Data that is planned before its first touch need not move, but its tasks have to wait for the plan.
    let freshTime = 0;
    for (let piece = 0; piece < pieces; piece++) if (isFresh[piece]) freshTime += timeToMove(piece, 1);
    // If they do not wait, distance goes on costing them until all are created and the plan is made.
    const wait = this.expectedTime(pins, pieces);
    const lostMeanwhile = ((this.spawnTime + wait) * this.remoteTime) / (this.spawnTime + this.backlog);
    const holdsBack = host.holdsTasks && freshTime > 0 && wait < freshTime + lostMeanwhile;

    this.hierarchy ??= hierarchyOf(policy);
    const wanted = divide(
      data.build({ workers: policy.queueOfWorker.length, nodes: policy.queues }, effort),
      this.hierarchy,
      SLACK,
      effort,
    );
    const before = forecast(policy, log, data, present, true);
    const after = forecast(policy, log, data, wanted, false);
    effort.steps += 8 * pins;
    let price = 0;
    for (let piece = 0; piece < pieces; piece++) {
      if (present[piece] < 0 || present[piece] === wanted[piece] || (holdsBack && isFresh[piece])) continue;
      price += timeToMove(piece, policy.distance(wanted[piece], present[piece]));
    }
    if (!this.isWorthIt(before, after, price)) {
      // If only the price of the moves stood in the way, it is known how much more of the same will pay it.
      const gain = margin(before, after);
      this.threshold = this.remoteTime * (gain > 0 ? Math.min(BACK_OFF, 1.25 * (price / gain)) : BACK_OFF);
      if (this.isFull) this.patience *= BACK_OFF;
      return { holdsBack };
    }

    this.adopted++;
    const moves = this.rehome(data, present, wanted);
    effort.steps += STEPS_OF_A_MOVE * moves.length;
    const numbers = Float64Array.from(entries, (_, task) => this.log.number(task));
    effort.steps += numbers.length;
    return {
      holdsBack,
      apply(): readonly Move[] {
        host.requeue(
          numbers,
          entries.map((entry) => laneOf(after.queues[entry], false)),
        );
        return moves;
      },
    };
  }

  /** Records the new homes of the pieces that are in use, and joins neighbours that go to one node. */
  private rehome(data: DataGraph, present: Int32Array, wanted: Int32Array): Move[] {
    const arrays = this.host.arrays();
    const moves: Move[] = [];
    for (let piece = 0, array = 0; piece < data.pieces; piece++) {
      const [address, bytes] = [data.bounds[piece], data.bytes(piece)];
      while (array + 1 < arrays.length && arrays[array + 1].address <= address) array++;
      const storage = arrays[array];
      if (present[piece] < 0 || !storage) continue;
      const offset = address - storage.address;
      if (offset < 0 || offset >= storage.length * storage.Type.BYTES_PER_ELEMENT) continue;
      this.homes.assign(address, address + bytes, wanted[piece]);
      const [last, node] = [moves.at(-1), this.policy.queueNodes[wanted[piece]]];
      if (last?.node === node && last.storage === storage && last.offset + last.bytes === offset) {
        moves[moves.length - 1] = { ...last, bytes: last.bytes + bytes };
      } else moves.push({ storage, offset, bytes, node });
    }
    return moves;
  }

  /** The queue of each piece's node, or -1 if no task uses it; and whether no task has touched it yet. */
  private presentHomes(log: TaskLog, data: DataGraph): { present: Int32Array; isFresh: Uint8Array } {
    const firstNumber = this.log.number(this.firstNew);
    const [present, isFresh] = [new Int32Array(data.pieces).fill(-1), new Uint8Array(data.pieces)];
    for (let task = 0; task < log.count; task++) {
      for (let use = log.firstUse(task), end = log.firstUse(task + 1); use < end; use++) {
        for (let piece = data.firsts[use]; piece < data.ends[use]; piece++) {
          if (present[piece] >= 0) continue;
          // What no task has written is taken to lie where it was first used.
          present[piece] = this.homes.queueAt(data.bounds[piece]) ?? log.queue(task);
          isFresh[piece] = log.number(task) >= firstNumber && log.flags(use) & TOUCHES_FIRST ? 1 : 0;
        }
      }
    }
    return { present, isFresh };
  }
}
