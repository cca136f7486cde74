import { median, medians, timed } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';
import { onHomenode } from './on-homenode.js';
import { onOpenMp } from './on-openmp.js';
import { onPiscina } from './on-piscina.js';
import { type Contender, PATTERNS, type Pattern, PERIOD, spin } from './patterns.js';

const TASKS = 100 * 1024;
/** The peers get fewer tasks: they need no time to compile, and more tasks would only slow them down. */
const C_TASKS = 8192;
const PISCINA_TASKS = 2048;
/** Seconds of kernel time per worker in each run of the search for 50% efficiency. */
const METG_RUN = 0.02;

/** homenode first, piscina last, and the C runtimes that are installed in between. All have been warmed up. */
async function withContenders(workers: number, use: (contenders: Contender[]) => Promise<void>): Promise<void> {
  const [homenode, piscina] = [await onHomenode(workers), onPiscina(workers)];
  for (const pattern of PATTERNS) await homenode.run(pattern, TASKS, 1);
  await piscina.run('stencil', PISCINA_TASKS, 1000);
  const contenders = [homenode, ...onOpenMp(workers), piscina];
  await use(contenders);
  for (const contender of contenders) await contender.close();
}

function againstC([ours, ...others]: readonly number[]): string[] {
  if (others.length === 1) return ['-', '-'];
  const ratio = Math.min(...others.slice(0, -1)) / ours;
  return [figure(ratio), verdict(ratio >= 1)];
}

export function emptyTasks(workers: number): Promise<void> {
  return withContenders(workers, async (contenders) => {
    const rows: string[][] = [];
    let stencilRatio = 0;
    for (const pattern of PATTERNS) {
      const times = await medians(
        5,
        contenders.map((contender) => async () => {
          const tasks = { homenode: TASKS, piscina: PISCINA_TASKS }[contender.name] ?? C_TASKS;
          return (1e6 * (await contender.run(pattern, tasks, 0))) / tasks;
        }),
      );
      const overPiscina = times[times.length - 1] / times[0];
      if (pattern === 'stencil') stencilRatio = overPiscina;
      rows.push([pattern, ...times.map(figure), figure(overPiscina), ...againstC(times)]);
    }
    printTable(
      `Microseconds per empty task on ${workers} threads, with spawning and dependence discovery (median of 5)`,
      ['pattern', ...contenders.map(({ name }) => name), 'piscina / homenode', 'faster C / homenode', 'at least 1'],
      rows,
    );
    console.log(`\nAt least 25 times piscina's task rate on the stencil: ${verdict(stencilRatio >= 25)}`);
  });
}

/** The kernel time, in seconds, at which the workers spend half of the run in kernels. */
async function metg(contender: Contender, pattern: Pattern, workers: number, perIteration: number): Promise<number> {
  const efficiency = async (length: number): Promise<number> => {
    const work = Math.round(length / perIteration);
    const tasks = PERIOD * Math.max(4, Math.min(400, Math.round((METG_RUN * workers) / length / PERIOD)));
    const [seconds] = await medians(3, [() => contender.run(pattern, tasks, work)]);
    return (tasks * work * perIteration) / workers / seconds;
  };
  // Halves the length from where it is surely efficient, then interpolates on a logarithmic scale.
  let length = contender.name === 'piscina' ? 256e-6 : 16e-6;
  let above = await efficiency(length);
  while (above < 0.5) {
    if (length > 4e-3) return Number.NaN;
    length *= 2;
    above = await efficiency(length);
  }
  for (;;) {
    const below = await efficiency(length / 2);
    if (below < 0.5) return length / 2 ** ((above - 0.5) / (above - below));
    length /= 2;
    above = below;
  }
}

export async function smallestEfficientTask(workers: number): Promise<void> {
  const iterations = 1e7;
  const samples: number[] = [];
  for (let round = 0; round < 7; round++) samples.push((await timed(() => spin(iterations))) / iterations);
  await withContenders(workers, async (contenders) => {
    const rows: string[][] = [];
    for (const pattern of PATTERNS) {
      const lengths: number[] = [];
      for (const contender of contenders)
        lengths.push(1e6 * (await metg(contender, pattern, workers, median(samples))));
      rows.push([pattern, ...lengths.map(figure), ...againstC(lengths)]);
    }
    printTable(
      `METG: the shortest kernel, in microseconds, that keeps ${workers} threads 50% efficient (median of 3 at each length)`,
      ['pattern', ...contenders.map(({ name }) => name), 'faster C / homenode', 'at least 1'],
      rows,
    );
  });
}
