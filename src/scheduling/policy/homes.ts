import { COMMUTATIVE, UNTRACKED, WRITE } from '../../graph/dependences.js';
import { Partition } from '../../graph/partition.js';
import type { Region, Storage } from '../../tasks/region.js';
import type { ArgumentWriter } from '../arguments/writer.js';
import { laneOf } from '../memory/ready-queues.js';
import { Dealer } from './dealer.js';
import { HomeSums } from './home-sums.js';
import type { SchedulingPolicy } from './scheduling-policy.js';

const UNTOUCHED = 0;
/** Tallies over more segments than this are remembered, so that many readers of a finely dealt array stay cheap. */
const WIDE = 64;
const MOST_REMEMBERED = 1024;

/**
 * NAFT's choice of queue (Caheny et al., "Reducing Cache Coherence Traffic with a NUMA-Aware Runtime Approach").
 *
 * A task that is the first to write some data is dealt to a node and bound to it, and that node is recorded as the
 * data's home. Any other task joins the queue of the node that is home to most of its bytes.
 */
export class Homes {
  /** One field: UNTOUCHED, or the home's queue plus 1. */
  private readonly segments = new Partition(1);
  private readonly remembered = new Map<string, HomeSums>();
  readonly dealer: Dealer;
  /** Of the task that `laneFor` saw last. */
  taskBytes = 0;
  private homelessTurn = 0;
  // Bytes by home, indexed as the segments' field is: of one region, of the task, and of what the task writes.
  private readonly bytes: HomeSums;
  private readonly weights: HomeSums;
  private readonly written: HomeSums;
  /** Of the last task: pairs of a queue and the bytes there, region after region, and where each region's begin. */
  private readonly shares: number[] = [];
  private readonly firstShares = [0];

  constructor(private readonly policy: SchedulingPolicy) {
    this.dealer = new Dealer(policy);
    this.bytes = new HomeSums(policy.queues + 1);
    this.weights = new HomeSums(policy.queues + 1);
    this.written = new HomeSums(policy.queues + 1);
  }

  /** The lane for a task with these arguments. `hinted` is the queue that the program asked for, or -1. */
  laneFor({ regions, parameters, count }: ArgumentWriter, hinted: number): number {
    const { bytes, weights, written, shares, firstShares } = this;
    weights.clear();
    written.clear();
    this.taskBytes = 0;
    let fresh: Region | undefined;
    let freshBytes = 0;
    for (let i = 0; i < count; i++) {
      const { kind, mode } = parameters[i];
      firstShares[i + 1] = firstShares[i];
      if (kind === UNTRACKED) continue;
      const region = regions[i].footprint();
      this.tally(region);
      this.taskBytes += region.rows * region.cols * parameters[i].elementSize;
      const writes = kind === WRITE || kind === COMMUTATIVE;
      if (writes && bytes.of(UNTOUCHED) > freshBytes) {
        fresh = region;
        freshBytes = bytes.of(UNTOUCHED);
      }
      for (let at = 0; at < bytes.count; at++) {
        const home = bytes.homes[at];
        if (home === UNTOUCHED) continue;
        shares[firstShares[i + 1]++] = home - 1;
        shares[firstShares[i + 1]++] = bytes.of(home);
        weights.add(home, bytes.of(home));
        if (mode !== 'in') written.add(home, bytes.of(home));
      }
    }
    if (!fresh) return laneOf(hinted >= 0 ? hinted : this.heaviest(), false);
    const queue = hinted >= 0 ? hinted : this.dealer.deal(fresh, freshBytes);
    for (let i = 0; i < count; i++) {
      if (parameters[i].kind === WRITE || parameters[i].kind === COMMUTATIVE)
        this.settle(regions[i].footprint(), queue);
    }
    return laneOf(queue, true);
  }

  /**
   * For a region of the task that `laneFor` saw last: its bytes, each weighted by how much further it lies from this
   * queue's workers than their own node.
   */
  remoteCost(index: number, queue: number): number {
    const { shares, policy } = this;
    let cost = 0;
    for (let at = this.firstShares[index]; at < this.firstShares[index + 1]; at += 2) {
      cost += shares[at + 1] * (policy.distance(queue, shares[at]) - 1);
    }
    return cost;
  }

  /** Undefined if no task has written there. */
  queueAt(address: number): number | undefined {
    const home = this.segments.fields[this.segments.find(address)];
    return home === UNTOUCHED ? undefined : home - 1;
  }

  assign(from: number, to: number, queue: number): void {
    const { segments } = this;
    const last = segments.cut(to);
    for (let segment = segments.cut(from); segment !== last; segment = segments.next(segment)) {
      segments.fields[segment] = queue + 1;
    }
    if (this.remembered.size > 0) this.remembered.clear();
  }

  forget(storage: Storage): void {
    this.dealer.forget(storage);
    const { segments } = this;
    const end = storage.address + storage.length * storage.Type.BYTES_PER_ELEMENT;
    segments.cut(end);
    const first = segments.cut(storage.address);
    while (segments.start(segments.next(first)) < end) segments.absorbNext(first);
    // Its addresses are never used again, so the segment before may as well cover them.
    if (end > storage.address) segments.absorbNext(segments.find(storage.address - 1));
  }

  private heaviest(): number {
    const { weights, written } = this;
    let best = UNTOUCHED;
    for (let at = 0; at < weights.count; at++) {
      const home = weights.homes[at];
      if ((weights.of(home) - weights.of(best) || written.of(home) - written.of(best)) > 0) best = home;
    }
    if (best !== UNTOUCHED) return best - 1;
    this.homelessTurn = (this.homelessTurn + 1) % this.policy.queues;
    return (this.homelessTurn || this.policy.queues) - 1;
  }

  private tally({ storage, start, rows, cols, stride }: Region): void {
    const { segments, bytes } = this;
    const size = storage.Type.BYTES_PER_ELEMENT;
    const first = storage.address + start * size;
    bytes.clear();
    let visited = 0;
    let key = '';
    for (let row = 0; row < rows; row++) {
      let from = first + row * stride * size;
      const end = from + cols * size;
      for (let segment = segments.find(from); from < end; segment = segments.next(segment)) {
        const to = Math.min(end, segments.start(segments.next(segment)));
        bytes.add(segments.fields[segment], to - from);
        from = to;
        if (++visited !== WIDE) continue;
        key = `${first} ${rows} ${cols} ${stride}`;
        const known = this.remembered.get(key);
        if (!known) continue;
        bytes.copy(known);
        return;
      }
    }
    // A tally with nothing untouched holds until a plan gives data other homes.
    if (visited < WIDE || bytes.of(UNTOUCHED) > 0) return;
    if (this.remembered.size === MOST_REMEMBERED) this.remembered.clear();
    this.remembered.set(key, new HomeSums(this.policy.queues + 1).copy(bytes));
  }

  private settle({ storage, start, rows, cols, stride }: Region, queue: number): void {
    const { segments } = this;
    const size = storage.Type.BYTES_PER_ELEMENT;
    for (let row = 0; row < rows && cols > 0; row++) {
      const from = storage.address + (start + row * stride) * size;
      const last = segments.cut(from + cols * size);
      for (let segment = segments.cut(from); segment !== last; segment = segments.next(segment)) {
        if (segments.fields[segment] === UNTOUCHED) segments.fields[segment] = queue + 1;
      }
    }
  }
}
