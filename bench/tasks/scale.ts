import { createRuntime, type Runtime } from 'homenode';
import { medians, timed } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';
import { runPattern } from './on-homenode.js';
import { probe } from './run-probe.js';
import { stamp } from './stamp-kernel.mjs';

const FEW = 102_400;
const MANY = 10 * FEW;
/** A prime, so that stepping by it visits every cell once, far from the last. */
const SCATTER = 7919;

async function scattered(rt: Runtime, tasks: number): Promise<number> {
  const x = rt.array(Float64Array, tasks);
  x.data.fill(0);
  const seconds = await timed(() => {
    for (let n = 0, at = 0; n < tasks; n++, at = (at + SCATTER) % tasks) rt.spawn(stamp, { x: x.range(at, at + 1) });
    return rt.taskwait();
  });
  if (x.data.some((count) => count !== 1)) throw new Error('a task was lost');
  x.free();
  return seconds;
}

export async function growth(workers: number): Promise<void> {
  const rt = await createRuntime({ workers });
  const programs: Record<string, (tasks: number) => Promise<number>> = {
    'stencil on 32 regions': (tasks) => runPattern(rt, 'stencil', tasks, 0),
    'a region for each task, in order': (tasks) => runPattern(rt, 'independent', tasks, 0),
    'a region for each task, scattered': (tasks) => scattered(rt, tasks),
  };
  const rows: string[][] = [];
  for (const [name, run] of Object.entries(programs)) {
    await run(FEW);
    const [few, many] = await medians(
      3,
      [FEW, MANY].map((tasks) => async () => (1e6 * (await run(tasks))) / tasks),
    );
    rows.push([name, figure(few), figure(many), figure(many / few), verdict(many <= 1.5 * few)]);
  }
  await rt.close();
  printTable(
    'Microseconds per empty task as the program grows (median of 3)',
    ['', `${FEW.toLocaleString('en')} tasks`, `${MANY.toLocaleString('en')} tasks`, 'ratio', 'at most 1.5'],
    rows,
  );
}

export async function memory(workers: number): Promise<void> {
  const rows: string[][] = [];
  for (const [name, cells] of Object.entries({ 'one chain': 1, 'a region for each task': 1e7 })) {
    const mebibytes = await probe('peakMemory', workers, cells);
    rows.push([name, figure(mebibytes), verdict(mebibytes < 1024)]);
  }
  printTable('Peak resident memory for ten million tasks spawned in a plain loop', ['', 'MiB', 'under 1 GiB'], rows);
  const [few, many] = [await probe('replayMemory', workers, 1e4), await probe('replayMemory', workers, 1e6)];
  printTable(
    'Peak resident MiB of a replay of 100 tasks',
    ['10,000 rounds', '1,000,000 rounds'],
    [[figure(few), figure(many)]],
  );
}

export async function startAndIdle(workers: number): Promise<void> {
  const [ours, bare] = await medians(7, [() => probe('homenodeStart', workers), () => probe('piscinaStart', workers)]);
  printTable(
    'Milliseconds from the first import to the end of the first task (median of 7)',
    ['homenode', 'bare piscina pool', 'ratio', 'at most 3'],
    [[figure(ours), figure(bare), figure(ours / bare), verdict(ours <= 3 * bare)]],
  );
  const idle = await probe('idleCpu', workers);
  console.log(`\nAn idle runtime uses ${figure(idle)}% of a CPU; under 1%: ${verdict(idle < 1)}`);
}
