// What watching costs: the processor time of a simulation with each option, over that of the same one without.
import { fileURLToPath } from 'node:url';
import { describeHost, medians, output } from '../support/measure.js';
import { figure, printTable } from '../support/table.js';

const ROUNDS = 3;
const ONE_RUN = fileURLToPath(new URL('one-run.mjs', import.meta.url));
const PROGRAMS = { jacobi: { n: 768, iterations: 2 }, cholesky: { n: 512, tile: 64 } };
const OPTIONS = { plain: {}, profile: { profile: true }, 'lossy pmu': { lossy: 'pmu' }, check: { check: true } };

const rows: string[][] = [];
for (const [workload, params] of Object.entries(PROGRAMS)) {
  const runs: { accesses: number; mebibytes: number }[] = [];
  const contenders = Object.values(OPTIONS).map((options, index) => (): number => {
    const run = JSON.parse(output(process.execPath, [ONE_RUN, workload, JSON.stringify({ params, ...options })]));
    runs[index] = run;
    return run.seconds;
  });
  const seconds = await medians(ROUNDS, contenders);
  for (const [index, name] of Object.keys(OPTIONS).entries()) {
    const { accesses, mebibytes } = runs[index];
    const figures = [accesses / seconds[index] / 1e6, seconds[index] / seconds[0], mebibytes];
    rows.push([`${workload}, ${name}`, ...figures.map(figure)]);
  }
}
const header = ['Run', 'Million accesses/s', 'Slow-down', 'Peak MiB'];
printTable(`Simulation on raccd-16 (${describeHost()}; medians of ${ROUNDS})`, header, rows);
