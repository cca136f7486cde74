import { type Dependences, UNTRACKED } from '../../graph/dependences.js';
import { TaskSet } from '../../graph/task-set.js';
import type { Region } from '../../tasks/region.js';
import type { GatePlan } from '../memory/gate-table.js';
import type { TaskArguments } from './driver.js';

function declare(dependences: Dependences, kind: number, region: Region, elementSize: number): void {
  const { storage, start, rows, cols, stride } = region;
  if (kind === UNTRACKED || cols === 0) return;
  let from = storage.address + start * elementSize;
  for (let row = 0; row < rows; row++, from += stride * elementSize) {
    dependences.access(kind, from, from + cols * elementSize);
  }
}

/** Adds a task with these regions to the dependences. A weak region counts as any other. */
export function declareTask(
  dependences: Dependences,
  number: number,
  { regions, parameters, count }: TaskArguments,
  mayJoin = false,
): void {
  dependences.begin(number, mayJoin);
  for (let i = 0; i < count; i++) declare(dependences, parameters[i].kind, regions[i], parameters[i].elementSize);
  dependences.end();
}

const members = new TaskSet();

/** As `declareTask`, but what the weak regions would wait for is returned as gates, and is not among the predecessors. */
export function declareWeakTask(dependences: Dependences, number: number, task: TaskArguments): GatePlan[] {
  const { regions, parameters, count } = task;
  dependences.begin(number);
  for (let i = 0; i < count; i++) {
    if (!parameters[i].isWeak) declare(dependences, parameters[i].kind, regions[i], parameters[i].elementSize);
  }
  dependences.end();
  const strong = dependences.predecessors.items.slice(0, dependences.predecessors.size);

  // All are looked up before any is declared: where two overlap, the first would hide the earlier tasks from the second.
  const boundsByRun = new Map<number, number[]>();
  const weak = Array.from({ length: count }, (_, i) => i).filter((i) => parameters[i].isWeak && regions[i].cols > 0);
  for (const i of weak) {
    const { kind, elementSize } = parameters[i];
    const { storage, start, rows, cols, stride } = regions[i];
    for (let row = 0; row < rows; row++) {
      const first = storage.address + (start + row * stride) * elementSize;
      dependences.conflicts(kind, first, first + cols * elementSize, (run, from, to) => {
        const bounds = boundsByRun.get(run) ?? [];
        boundsByRun.set(run, bounds);
        if (bounds.at(-1) === from) bounds[bounds.length - 1] = to;
        else bounds.push(from, to);
      });
    }
  }
  const plans = [...boundsByRun].flatMap(([run, bounds]) => {
    members.clear();
    dependences.addRun(members, run);
    members.seal();
    return members.size > 0 ? { bounds, predecessors: members.items.slice(0, members.size) } : [];
  });

  for (const i of weak) declare(dependences, parameters[i].kind, regions[i], parameters[i].elementSize);
  dependences.predecessors.clear();
  for (const each of strong) dependences.predecessors.add(each);
  dependences.end();
  return plans;
}
