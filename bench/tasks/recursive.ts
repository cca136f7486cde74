import { createRuntime } from 'homenode';
import { medians, timed } from '../support/measure.js';
import { figure, printTable } from '../support/table.js';
import { buildOpenMp } from './on-openmp.js';
import { fib, queens } from './recursive-kernels.mjs';

const CASES = [
  { title: 'fib(25), every call a task', kernel: fib, n: 25, cutOff: 2, expected: 75_025 },
  { title: 'fib(38), serial below 20', kernel: fib, n: 38, cutOff: 20, expected: 39_088_169 },
  { title: '12 queens, tasks for 4 rows', kernel: queens, n: 12, cutOff: 4, expected: 14_200 },
] as const;

export async function recursive(workers: number): Promise<void> {
  const [rt, peers] = [await createRuntime({ workers }), buildOpenMp('recursive.c')];
  const result = rt.array(Float64Array, 1);
  const rows: string[][] = [];
  for (const { title, kernel, n, cutOff, expected } of CASES) {
    const ours = async (): Promise<number> => {
      const seconds = await timed(() => rt.submit(kernel, { n, cutOff, result }));
      if (result.data[0] !== expected) throw new Error(`${title} gave ${result.data[0]}`);
      return seconds;
    };
    await ours();
    const times = await medians(5, [
      ours,
      ...peers.map((peer) => () => peer.run(workers, kernel.name, n, cutOff, expected)),
    ]);
    rows.push([
      title,
      ...times.map((seconds) => figure(1000 * seconds)),
      figure(Math.min(...times.slice(1)) / times[0]),
    ]);
  }
  await rt.close();
  const header = ['', 'homenode', ...peers.map(({ name }) => name), 'faster C / homenode'];
  printTable(`Milliseconds for recursive programs on ${workers} threads (median of 5)`, header, rows);
}
