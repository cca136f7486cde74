import { Dependences } from './dependences.js';
import type { TaskSet } from './task-set.js';

/** Looking for redundant edges takes the square of their number. */
const MOST_REDUCED = 64;

/**
 * One task of a sequence that repeats, or a join that stands between many tasks and many others. Predecessors are
 * numbered within the round, and those of the round before have the count of tasks taken off, so they are negative.
 */
export interface RoundNode {
  /** As discovered, for counting and recording. A task that does not depend on itself has itself added. */
  readonly edges: readonly number[];
  /** Whether each round depends on the one before, so that a failure stops them all. */
  readonly isChained: boolean;
  /** The commutative groups that it joins. They are negative, unlike any that a spawner forms. */
  readonly groups: readonly number[];
  /** How many signals it needs to start, and to combine: in the first round and in each later one. */
  readonly pending: [first: number, later: number];
  readonly combining: [first: number, later: number];
  /** The nodes that it signals, in the same round and in the next. `~node` only waits to combine. */
  readonly signals: readonly [number[], number[]];
}

const listOf = ({ items, size }: TaskSet): number[] => Array.from(items.subarray(0, size));

/** The predecessors that no other one already waits for. */
function reduced(predecessors: readonly number[], edges: readonly (readonly number[])[]): number[] {
  const { length } = edges;
  const implied = new Set<number>();
  for (const each of predecessors.length <= MOST_REDUCED ? predecessors : []) {
    const further = edges[(each + length) % length];
    if (further.length <= MOST_REDUCED) for (const other of further) implied.add(each < 0 ? other - length : other);
  }
  return predecessors.filter((each) => !implied.has(each));
}

/**
 * The graph that every round after the first has. Two rounds show it, since an access conflicts with the like of it one
 * round earlier if it does with any. The first `count` nodes are the tasks, and the rest are joins.
 */
export function roundGraph(
  count: number,
  declare: (dependences: Dependences, number: number, task: number) => void,
): RoundNode[] {
  const dependences = new Dependences();
  const [edges, combinedAfter, groups]: number[][][] = [[], [], []];
  for (let number = 0; number < 2 * count; number++) {
    const task = number % count;
    if (dependences.needsCollection) dependences.collect(0);
    declare(dependences, number, task);
    // A group that spans the turn of the round has one number as the first round sees it, and another in the second.
    groups[task] = [...new Set([...(groups[task] ?? []), ...listOf(dependences.groups).map((group) => -group)])];
    edges[task] = listOf(dependences.predecessors).map((each) => each - count);
    combinedAfter[task] = listOf(dependences.combinedAfter).map((each) => each - count);
  }

  const nodeOf = (own: readonly number[], isChained: boolean, joined: readonly number[]): RoundNode => {
    return { edges: own, isChained, groups: joined, pending: [0, 0], combining: [0, 0], signals: [[], []] };
  };
  const nodes = edges.map((own, task) => nodeOf(own.length > 0 ? own : [task - count], own.length > 0, groups[task]));
  const connect = (from: number, to: number, counts: 'pending' | 'combining' = 'pending'): void => {
    // A descriptor is renewed only when it has ended, so it follows itself anyway.
    if (from < 0 && from + count === to) return;
    nodes[from < 0 ? from + count : from].signals[from < 0 ? 1 : 0].push(counts === 'pending' ? to : ~to);
    if (from >= 0) nodes[to][counts][0]++;
    nodes[to][counts][1]++;
  };

  const alike = new Map<string, { predecessors: number[]; tasks: number[] }>();
  for (let task = 0; task < count; task++) {
    for (const each of combinedAfter[task]) connect(each, task, 'combining');
    const predecessors = reduced(edges[task], edges).sort((a, b) => a - b);
    const same = alike.get(predecessors.join()) ?? { predecessors, tasks: [] };
    alike.set(predecessors.join(), same);
    same.tasks.push(task);
  }
  for (const { predecessors, tasks } of alike.values()) {
    const isWorthJoining = predecessors.length * tasks.length > 2 * (predecessors.length + tasks.length);
    const sources = isWorthJoining ? [nodes.push(nodeOf([], true, [])) - 1] : predecessors;
    if (isWorthJoining) for (const each of predecessors) connect(each, sources[0]);
    for (const task of tasks) for (const each of sources) connect(each, task);
  }
  return nodes;
}
