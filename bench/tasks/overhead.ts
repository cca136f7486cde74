import { median, medians, timed } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';
import { type Form, onHomenode } from './on-homenode.js';
import { onOpenMp } from './on-openmp.js';
import { onPiscina } from './on-piscina.js';
import { type Contender, PATTERNS, type Pattern, PERIOD, spin } from './patterns.js';

/** For homenode and for C alike, in the warm-up and in each run. */
const TASKS = 100 * 1024;
const PISCINA_TASKS = 2048;
/** Seconds of kernel time per worker in each run of the search for 50% efficiency. */
const METG_RUN = 0.02;

/** Measures each pattern on homenode's forms and on the peers. The ratios are those of the faster C runtime to each form. */
async function compare(
  workers: number,
  title: string,
  forms: readonly (readonly [name: string, workers: number, Form])[],
  measure: (contenders: readonly Contender[], pattern: Pattern) => Promise<number[]>,
): Promise<Record<string, number[]>> {
  const ours = await Promise.all(forms.map((form) => onHomenode(...form)));
  const [inC, piscina] = [onOpenMp(workers), onPiscina(workers)];
  for (const contender of ours) for (const pattern of PATTERNS) await contender.run(pattern, TASKS, 1);
  await piscina.run('stencil', PISCINA_TASKS, 1000);
  const contenders = [...ours, ...inC, piscina];
  const figures: number[][] = [];
  for (const pattern of PATTERNS) figures.push(await measure(contenders, pattern));
  for (const contender of contenders) await contender.close();

  const ratios = figures.map((row) => ours.map((_, i) => Math.min(...row.slice(ours.length, -1)) / row[i]));
  const table = (heading: string, of: readonly Contender[], values: number[][]): void =>
    printTable(
      heading,
      ['pattern', ...of.map(({ name }) => name)],
      PATTERNS.map((pattern, i) => [pattern, ...values[i].map(figure)]),
    );
  table(title, contenders, figures);
  if (inC.length === 0) return {};
  table('The faster C runtime ÷ homenode', ours, ratios);
  return Object.fromEntries(ours.map(({ name }, i) => [name, ratios.map((row) => row[i])]));
}

function judge(claim: string, ratios: readonly number[] | undefined, least: number, patterns: number): void {
  const count = ratios?.filter((ratio) => ratio >= least).length;
  if (count !== undefined) console.log(`\n${claim}: ${verdict(count >= patterns)} (${count} of ${PATTERNS.length})`);
}

export async function emptyTasks(workers: number): Promise<void> {
  const ratios = await compare(
    workers,
    `Microseconds per empty task on ${workers} threads (median of 5)`,
    [
      ['spawned', workers, { joinsInputs: false, replays: false }],
      ['spawned, one range', workers, { joinsInputs: true, replays: false }],
      ['spawned, a CPU kept', Math.max(1, workers - 1), { joinsInputs: false, replays: false }],
      ['replayed', workers, { joinsInputs: false, replays: true }],
      ['replayed, one range', workers, { joinsInputs: true, replays: true }],
    ],
    (contenders, pattern) =>
      medians(
        5,
        contenders.map((contender) => async () => {
          const tasks = contender.name === 'piscina' ? PISCINA_TASKS : TASKS;
          return (1e6 * (await contender.run(pattern, tasks, 0))) / tasks;
        }),
      ),
  );
  judge('Spawned, no slower than C on four patterns', ratios.spawned, 1, 4);
  judge('Replayed, twice as fast as C on all', ratios.replayed, 2, PATTERNS.length);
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
  let length = contender.name === 'piscina' ? 256e-6 : 4e-6;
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
  const ratios = await compare(
    workers,
    `METG: the shortest kernel, in microseconds, that keeps ${workers} threads 50% efficient (median of 3 at each length)`,
    [
      ['spawned', workers, { joinsInputs: false, replays: false }],
      ['replayed', workers, { joinsInputs: false, replays: true }],
    ],
    async (contenders, pattern) => {
      const lengths: number[] = [];
      for (const contender of contenders)
        lengths.push(1e6 * (await metg(contender, pattern, workers, median(samples))));
      return lengths;
    },
  );
  judge('Replayed, no longer than in C on all', ratios.replayed, 1, PATTERNS.length);
}
