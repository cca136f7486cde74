import { createRuntime, type Region, type Runtime, type TaskArray } from 'homenode';
import { timed } from '../support/measure.js';
import { afterEach, afterRun, alone } from './kernels.js';
import { CELL, type Contender, checkStamp, inputTable, type Pattern, PERIOD, WIDTH } from './patterns.js';

export interface Form {
  /** Whether neighbouring inputs are declared as one range. Otherwise each is a region, as it is a dependence in C. */
  readonly joinsInputs: boolean;
  /** Whether one period of the pattern is captured and replayed. */
  readonly replays: boolean;
}

function spawnPattern(
  rt: Runtime,
  cells: TaskArray<Float64Array>,
  pattern: Pattern,
  tasks: number,
  work: number,
  form: Form,
): void {
  const table = inputTable(pattern);
  for (let n = 0; n < tasks; n++) {
    const at = (pattern === 'independent' ? n : n % (2 * WIDTH)) * CELL;
    const own = cells.range(at, at + CELL);
    const inputs = table[n % PERIOD];
    if (inputs.length === 0) {
      rt.spawn(alone, { work, own });
      continue;
    }
    const first = ((n % (2 * WIDTH) < WIDTH ? WIDTH : 0) + inputs[0]) * CELL;
    const offset = inputs[0] - (n % WIDTH);
    const gap = inputs.length > 1 ? inputs[1] - inputs[0] : 1;
    if (gap === 1 && (form.joinsInputs || inputs.length === 1)) {
      rt.spawn(afterRun, { work, own, offset, cells: cells.range(first, first + inputs.length * CELL) });
      continue;
    }
    const each: Region<Float64Array>[] = [];
    for (let i = 0, from = first; i < inputs.length; i++, from += gap * CELL) each.push(cells.range(from, from + CELL));
    rt.spawn(afterEach, { work, own, offset, gap, cells: each });
  }
}

/** `tasks` is a multiple of the period. The time of a replay includes its capture. */
export async function runPattern(
  rt: Runtime,
  pattern: Pattern,
  tasks: number,
  work: number,
  form: Form = { joinsInputs: true, replays: false },
): Promise<number> {
  const spawned = form.replays ? PERIOD : tasks;
  const count = pattern === 'independent' ? spawned : 2 * WIDTH;
  const cells = rt.array(Float64Array, count * CELL);
  const { data } = cells;
  for (let cell = 0; cell < count; cell++) data[cell * CELL] = cell;
  const spawn = (): void => spawnPattern(rt, cells, pattern, spawned, work, form);
  const seconds = await timed(() => {
    if (form.replays) rt.capture(spawn).replay(tasks / PERIOD);
    else spawn();
    return rt.taskwait();
  });
  for (let cell = 0; cell < count; cell++) checkStamp(data[cell * CELL], cell + (2 * WIDTH * tasks) / count);
  cells.free();
  return seconds;
}

export async function onHomenode(name: string, workers: number, form: Form): Promise<Contender> {
  const rt = await createRuntime({ workers });
  return { name, run: (pattern, tasks, work) => runPattern(rt, pattern, tasks, work, form), close: () => rt.close() };
}
