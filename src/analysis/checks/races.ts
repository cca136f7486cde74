/**
 * Finds conflicting accesses that nothing orders, where at least one is to `untracked` or `concurrent` data. It
 * remembers who has touched each element since the last full `taskwait`; elements with the same past share one record.
 */

import type { WatchedArray, WatchedRegion, WatchedTask } from '../../traces/events/program.js';
import type { Step } from './step-graph.js';
import { type TaskNode, TaskOrder } from './task-order.js';

const PAGE = 1024;
/** A trail finds this many of its touches without a search. */
const RECENT = 16;
/** Beyond these limits a race can be missed, but none is invented. */
const MOST_TOUCHES = 8;
const MOST_STEPS_PER_TASK = 64;

/** The accesses of one ref through one region, in one step of a task. */
export class Touch {
  readonly write: boolean;
  /** No dependence need order it. */
  readonly isLoose: boolean;
  /** While its step runs: what it makes of each past that it has met without a race. */
  outcomes: Map<Past, Past> | undefined = new Map();
  lastPast: Past | undefined;
  lastOutcome: Past = UNTOUCHED;

  constructor(
    readonly step: Step<TaskNode>,
    readonly region: WatchedRegion,
    readonly ref: number,
    readonly atomic: boolean,
  ) {
    this.write = (ref & 1) === 1;
    this.isLoose = step.task.looseArrays.includes(region.array.address);
  }
}

/** The touches of one element that a later access could still race with, the newest first. */
type Past = readonly Touch[];

const UNTOUCHED: Past = [];

export type RaceListener = (later: Touch, earlier: Touch, address: number) => void;

/** Follows the accesses through one region of the running task. */
export class RegionTrail {
  readonly touches = new Map<number, Touch>();
  readonly recent = new Array<Touch | undefined>(RECENT).fill(undefined);

  constructor(
    readonly region: WatchedRegion,
    /** Of the region's array. */
    readonly pages: (Past[] | undefined)[],
  ) {}
}

/** One access of each iteration of a loop: a whole element, within its region. */
export interface TrailLane {
  readonly trail: RegionTrail;
  readonly address: number;
  readonly size: number;
  readonly ref: number;
  readonly stride: number;
}

/** Where a lane stands in its array, in elements. */
class Walk {
  page: Past[] = [];
  /** Within the page. */
  at = 0;

  constructor(
    readonly lane: TrailLane,
    readonly touch: Touch,
    readonly first: number,
    readonly step: number,
  ) {}

  /** Moves to an iteration, and returns for how many it stays in that page. */
  seek(iteration: number): number {
    const { step } = this;
    const index = this.first + iteration * step;
    this.page = pageOf(this.lane.trail, index);
    this.at = index & (PAGE - 1);
    return step === 0 ? Number.POSITIVE_INFINITY : 1 + Math.trunc((step > 0 ? PAGE - 1 - this.at : -this.at) / step);
  }
}

export class RaceDetector {
  private readonly order = new TaskOrder();
  private readonly pagesByArray = new Map<number, (Past[] | undefined)[]>();
  /** The touches of the current step. */
  private open: Touch[] = [];
  private steps = 0;
  private hasSignalled = false;

  constructor(private readonly onRace: RaceListener) {}

  taskStarted(task: WatchedTask): void {
    this.closeStep();
    this.steps = 1;
    this.order.start(task);
  }

  taskEnded(task: WatchedTask): void {
    this.order.end(task);
  }

  taskwait(whole: boolean): void {
    this.order.waited();
    if (!whole) return;
    this.closeStep();
    this.order.clear();
    this.pagesByArray.clear();
  }

  trailOf(region: WatchedRegion): RegionTrail {
    const pages = this.pagesByArray.get(region.array.address) ?? [];
    this.pagesByArray.set(region.array.address, pages);
    return new RegionTrail(region, pages);
  }

  access(trail: RegionTrail, address: number, size: number, ref: number, atomic: boolean): void {
    const { array } = trail.region;
    // A reduction's private copy lies outside its array.
    if (!isTracked(array, address)) return;
    let touch = this.touchOf(trail, ref, atomic);
    if (this.hasSignalled && touch.isLoose && !atomic && this.steps < MOST_STEPS_PER_TASK) {
      this.closeStep();
      this.steps++;
      this.order.split();
      touch = this.touchOf(trail, ref, atomic);
    }
    if (atomic && touch.write) this.hasSignalled = true;

    const offset = address - array.address;
    for (let index = Math.floor(offset / array.elementSize); index * array.elementSize < offset + size; index++) {
      const page = pageOf(trail, index);
      const past = page[index & (PAGE - 1)];
      const outcome = past === touch.lastPast ? touch.lastOutcome : this.extend(past, touch, address);
      if (outcome !== past) page[index & (PAGE - 1)] = outcome;
    }
  }

  /** As `access` for each lane of each iteration in turn, none of them atomic. */
  loop(lanes: readonly TrailLane[], iterations: number): void {
    // Only the first iteration can begin a new step.
    for (const { trail, address, size, ref } of lanes) this.access(trail, address, size, ref, false);
    const walks: Walk[] = [];
    for (const lane of lanes) {
      const { trail, address, size, ref, stride } = lane;
      const { array } = trail.region;
      if (!isTracked(array, address)) continue;
      walks.push(
        new Walk(lane, this.touchOf(trail, ref, false), (address - array.address) / size, (stride / size) | 0),
      );
    }
    for (let from = 1, to = 1; from < iterations; from = to) {
      to = iterations;
      for (const walk of walks) to = Math.min(to, from + walk.seek(from));
      this.walk(walks, from, to | 0);
    }
  }

  /** Iterations in which no lane leaves its page. */
  private walk(walks: readonly Walk[], from: number, to: number): void {
    for (let n = from; n < to; n++) {
      for (let i = 0; i < walks.length; i++) {
        const walk = walks[i];
        const { page, at, touch } = walk;
        const past = page[at];
        const outcome =
          past === touch.lastPast
            ? touch.lastOutcome
            : this.extend(past, touch, walk.lane.address + n * walk.lane.stride);
        if (outcome !== past) page[at] = outcome;
        walk.at = (at + walk.step) | 0;
      }
    }
  }

  private touchOf(trail: RegionTrail, ref: number, atomic: boolean): Touch {
    const recent = trail.recent[ref & (RECENT - 1)];
    if (recent?.ref === ref && recent.atomic === atomic && recent.step === this.order.current) return recent;
    const key = 2 * ref + Number(atomic);
    let touch = trail.touches.get(key);
    if (touch?.step !== this.order.current) {
      touch = new Touch(this.order.current, trail.region, ref, atomic);
      trail.touches.set(key, touch);
      this.open.push(touch);
    }
    trail.recent[ref & (RECENT - 1)] = touch;
    return touch;
  }

  private extend(past: Past, touch: Touch, address: number): Past {
    let outcome = touch.outcomes?.get(past);
    if (outcome === undefined) {
      // An atomic load that finds another task's atomic store comes after all that the task did before it.
      if (touch.atomic && !touch.write) {
        for (const earlier of past) if (earlier.atomic && earlier.write) this.order.follow(earlier.step);
      }
      outcome = this.outcomeOf(past, touch);
      const rival = past.find((earlier) => this.races(earlier, touch));
      if (rival !== undefined) {
        this.onRace(touch, rival, address);
        return outcome;
      }
      touch.outcomes?.set(past, outcome);
    }
    touch.lastPast = past;
    touch.lastOutcome = outcome;
    return outcome;
  }

  private races(earlier: Touch, later: Touch): boolean {
    if (!(earlier.write || later.write) || (earlier.atomic && later.atomic)) return false;
    return (earlier.isLoose || later.isLoose) && !this.order.isBefore(earlier.step);
  }

  private outcomeOf(past: Past, touch: Touch): Past {
    // An atomic store is always kept, since later loads take their order from it.
    const isSignal = touch.atomic && touch.write;
    const isKnown = (earlier: Touch): boolean =>
      earlier.step === touch.step && covers(earlier, touch) && (!isSignal || earlier.atomic);
    if (past.some(isKnown)) return past;
    const kept = past.filter((earlier) => !(covers(touch, earlier) && this.isSurelyBefore(earlier, touch)));
    if (kept.length >= MOST_TOUCHES) {
      const oldestRead = kept.findLastIndex(({ write }) => !write);
      kept.splice(oldestRead, 1);
    }
    return [touch, ...kept];
  }

  private isSurelyBefore(earlier: Touch, later: Touch): boolean {
    if (earlier.isLoose || later.isLoose) return this.order.isBefore(earlier.step);
    return later.write;
  }

  private closeStep(): void {
    for (const touch of this.open) {
      touch.outcomes = undefined;
      touch.lastPast = undefined;
      touch.lastOutcome = UNTOUCHED;
    }
    this.open = [];
    this.hasSignalled = false;
  }
}

/** Whether everything that conflicts with `other` conflicts with `touch` too. */
function covers(touch: Touch, other: Touch): boolean {
  return (touch.write || !other.write) && (other.atomic || !touch.atomic);
}

/** The page of an element of the trail's array. */
function pageOf({ pages }: RegionTrail, index: number): Past[] {
  const number = Math.floor(index / PAGE);
  pages[number] ??= new Array<Past>(PAGE).fill(UNTOUCHED);
  return pages[number];
}

function isTracked(array: WatchedArray, address: number): boolean {
  return !array.isReused && address >= array.address && address < array.address + array.bytes;
}
