import type { Parts } from '../../../graph/cut/divide.js';
import type { SchedulingPolicy } from '../scheduling-policy.js';

interface Group {
  readonly parts: Parts;
  readonly queues: readonly number[];
}

/** The queues whose nodes have memory, nested by distance, each with its workers as its share. */
export function hierarchyOf(policy: SchedulingPolicy): Parts {
  const distance = (one: Group, other: Group): number => {
    let sum = 0;
    for (const a of one.queues) for (const b of other.queues) sum += policy.distance(a, b);
    return sum / (one.queues.length * other.queues.length);
  };
  let groups = policy.queuesWithMemory.map((queue): Group => {
    return { parts: { part: queue, share: policy.workersOfQueue[queue] }, queues: [queue] };
  });
  while (groups.length > 1) {
    // Each round pairs the nearest groups, the small ones first, so that equal distances give an even tree.
    const left = groups.toSorted((a, b) => a.parts.share - b.parts.share);
    let least = Number.POSITIVE_INFINITY;
    for (const [i, one] of left.entries())
      for (const other of left.slice(i + 1)) least = Math.min(least, distance(one, other));
    groups = [];
    for (let one = left.shift(); one; one = left.shift()) {
      const mate = left.findIndex((other) => distance(one as Group, other) <= least * 1.001);
      const [other] = mate < 0 ? [] : left.splice(mate, 1);
      const parts = other && { halves: [one.parts, other.parts] as const, share: one.parts.share + other.parts.share };
      groups.push(other ? { parts, queues: [...one.queues, ...other.queues] } : one);
    }
  }
  return groups[0].parts;
}
