import { createRuntime, type Runtime, type TaskArray } from 'homenode';
import { timed } from '../support/measure.js';
import { afterPair, afterRun, alone } from './kernels.js';
import { CELL, type Contender, checkStamp, inputTable, type Pattern, PERIOD, WIDTH } from './patterns.js';

type Cells = TaskArray<Float64Array>;

export function spawnPattern(rt: Runtime, cells: Cells, pattern: Pattern, tasks: number, work: number): void {
  const table = inputTable(pattern);
  for (let n = 0; n < tasks; n++) {
    const at = (pattern === 'independent' ? n : n % (2 * WIDTH)) * CELL;
    const own = cells.range(at, at + CELL);
    const inputs = table[n % PERIOD];
    if (n < WIDTH || inputs.length === 0) {
      rt.spawn(alone, { stamp: n + 1, work, own });
      continue;
    }
    const before = n - (n % WIDTH) - WIDTH;
    const first = ((before % (2 * WIDTH)) + inputs[0]) * CELL;
    const due = before + inputs[0] + 1;
    if (pattern === 'fft') {
      const gap = inputs[1] - inputs[0];
      const left = cells.range(first, first + CELL);
      const right = cells.range(first + gap * CELL, first + (gap + 1) * CELL);
      rt.spawn(afterPair, { stamp: n + 1, work, own, leftDue: due, left, rightDue: due + gap, right });
    } else {
      rt.spawn(afterRun, { stamp: n + 1, work, own, due, cells: cells.range(first, first + inputs.length * CELL) });
    }
  }
}

export async function runPattern(rt: Runtime, pattern: Pattern, tasks: number, work: number): Promise<number> {
  const count = pattern === 'independent' ? tasks : 2 * WIDTH;
  const cells = rt.array(Float64Array, count * CELL);
  cells.data.fill(-1);
  const seconds = await timed(() => {
    spawnPattern(rt, cells, pattern, tasks, work);
    return rt.taskwait();
  });
  for (let n = tasks - count; n < tasks; n++) checkStamp(cells.data[(n % count) * CELL], n + 1);
  cells.free();
  return seconds;
}

export async function onHomenode(workers: number): Promise<Contender> {
  const rt = await createRuntime({ workers });
  return {
    name: 'homenode',
    run: (pattern, tasks, work) => runPattern(rt, pattern, tasks, work),
    close: () => rt.close(),
  };
}
