// The runtime's half of Punniyamurthy and Gerstlauer, "TAFE: Thread Address Footprint Estimation for Capturing
// Data/Thread Locality in GPU Systems", section 5: it gives each task a node, and tells the placement policy what the
// task will use there.

import type { Machine } from '../../machine/machine.js';
import type { FootprintListener } from '../../machine/paging/placement.js';
import { largest } from '../../machine/policies/placement/common/ranking.js';
import type { TaskArguments } from '../../scheduling/engine/driver.js';
import type { Task } from '../../scheduling/memory/task-table.js';
import type { SchedulingPolicy } from '../../scheduling/policy/scheduling-policy.js';
import { IndirectRegion } from '../../tasks/indirect.js';
import type { Region, Storage } from '../../tasks/region.js';

const MOST_REMEMBERED = 2 ** 20;

/** Regions whose indices were not final when their task was spawned. */
interface Deferred {
  readonly regions: readonly Region[];
  readonly node: number;
}

export class Colocation {
  /** The arrays that an unfinished task may write. */
  private readonly unsettled = new Set<Storage>();
  /** Many tasks read the same region; once for each node is enough. */
  private readonly claimed = new Set<string>();
  private readonly deferred = new Map<Task, Deferred>();
  private lastDeferred: Deferred | undefined;
  private unpaidCycles = 0;
  private turn = 0;

  constructor(
    private readonly listener: FootprintListener,
    private readonly machine: Machine,
    private readonly policy: SchedulingPolicy,
  ) {}

  /** `hint` is the node that the program asked for, if any. */
  chooseNode({ regions, parameters, count }: TaskArguments, hint: number | undefined): number {
    const all = regions.slice(0, count);
    const written = all.filter((_, index) => parameters[index].mode !== 'in');
    const known = all.filter((region) => this.isKnown(region));
    const { queueNodes, queueOfNode } = this.policy;
    const node = queueNodes[queueOfNode[hint ?? this.withPages(known) ?? this.byPosition([...written, ...all])]];
    for (const region of known) this.claim(region, node);
    const later = all.filter((region) => !known.includes(region));
    this.lastDeferred = later.length > 0 ? { regions: later, node } : undefined;
    for (const { storage } of written) this.unsettled.add(storage);
    return node;
  }

  /** Follows `chooseNode`, once the task exists. */
  spawned(task: Task): void {
    if (this.lastDeferred) this.deferred.set(task, this.lastDeferred);
  }

  /** The task's predecessors, the writers of its indices among them, have ended. Returns the cycles owed for tracking. */
  ready(task: Task): number {
    const deferred = this.deferred.get(task);
    this.deferred.delete(task);
    if (deferred) for (const region of deferred.regions) this.claim(region, deferred.node);
    const cycles = this.unpaidCycles;
    this.unpaidCycles = 0;
    return cycles;
  }

  /** Every task so far has ended. */
  drained(): void {
    this.unsettled.clear();
  }

  private isKnown(region: Region): boolean {
    if (!(region instanceof IndirectRegion) || region.isEstimated || !this.listener.followsIndices) return true;
    return region.indices.every((index) => !this.unsettled.has(index.storage) && this.isKnown(index));
  }

  /** Undefined where the policy is not to know. */
  private footprintOf(region: Region): Region | undefined {
    if (!(region instanceof IndirectRegion)) return region;
    if (!this.listener.followsIndices) return undefined;
    for (const index of region.isEstimated ? [] : region.indices) {
      const { rows, cols } = this.footprintOf(index) as Region;
      if (index.storage.buffer && cols > 0) this.unpaidCycles += this.listener.track(rows * cols);
    }
    return region.footprint();
  }

  private claim(region: Region, node: number): void {
    const footprint = this.footprintOf(region);
    const { storage, start, rows, cols, stride } = footprint ?? region;
    for (const user of footprint ? [node] : this.policy.queueNodes) {
      const key = `${storage.id} ${start} ${rows} ${cols} ${stride} ${user}`;
      if (this.claimed.has(key)) continue;
      if (this.claimed.size === MOST_REMEMBERED) this.claimed.clear();
      this.claimed.add(key);
      forEachRun(footprint ?? region, (address, bytes) => this.listener.claim(address, bytes, user));
    }
  }

  /** The node that holds most of the footprint, if most of it has been placed. Whole arrays say nothing about a task. */
  private withPages(regions: readonly Region[]): number | undefined {
    const { pageSize, nodes } = this.machine.config;
    const held = nodes.map(() => 0);
    let balance = 0;
    for (const region of regions) {
      const footprint = this.footprintOf(region);
      if (footprint === undefined || !isPart(footprint)) continue;
      // A few indices may span much of an array, and then touch little of it.
      const isGather = region instanceof IndirectRegion && region.isGather;
      const density = isGather ? Math.min(1, region.indices[0].footprint().length / footprint.length) : 1;
      forEachRun(footprint, (address, bytes) => {
        for (let start = address, end = 0; start < address + bytes; start = end) {
          const page = Math.floor(start / pageSize);
          end = Math.min(address + bytes, (page + 1) * pageSize);
          const home = this.machine.homeOf(page);
          const weight = density * (end - start);
          balance += home === undefined ? -weight : weight;
          if (home !== undefined) held[home] += weight;
        }
      });
    }
    return balance > 0 ? largest(held) : undefined;
  }

  /** Cuts the array of the first region that is a part of one into equal runs, one for each node. */
  private byPosition(regions: readonly Region[]): number {
    const { queueNodes } = this.policy;
    const part = regions.find(isPart);
    if (part === undefined) return queueNodes[this.turn++ % queueNodes.length];
    return queueNodes[Math.floor((queueNodes.length * (part.start + part.length / 2)) / part.storage.length)];
  }
}

function isPart({ rows, cols, storage }: Region): boolean {
  return cols > 0 && rows * cols < storage.length;
}

function forEachRun(
  { storage, start, rows, cols, stride }: Region,
  visit: (address: number, bytes: number) => void,
): void {
  const size = storage.Type.BYTES_PER_ELEMENT;
  for (let row = 0; row < rows; row++) visit(storage.address + (start + row * stride) * size, cols * size);
}
