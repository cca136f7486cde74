import { Piscina } from 'piscina';
import { timed } from '../support/measure.js';
import { CELL, type Contender, inputTable, type Pattern, PERIOD, WIDTH } from './patterns.js';

const MOST_TASKS = 1 << 16;

/** One `piscina.run` for each task, ordered by promises for each cell's last writer and its readers. */
export function onPiscina(workers: number): Contender {
  const pool = new Piscina({
    filename: new URL('./piscina-task.mjs', import.meta.url).href,
    minThreads: workers,
    maxThreads: workers,
    recordTiming: false,
    workerData: { cells: new SharedArrayBuffer(8 * CELL * MOST_TASKS) },
  });
  function spawnAll(pattern: Pattern, tasks: number, work: number): Promise<unknown> {
    const table = inputTable(pattern);
    const writers: Promise<unknown>[] = [];
    const readers: Promise<unknown>[][] = [];
    for (let n = 0; n < tasks; n++) {
      const own = pattern === 'independent' ? n % MOST_TASKS : n % (2 * WIDTH);
      const before = n - (n % WIDTH) - WIDTH;
      const columns = n < WIDTH ? [] : table[n % PERIOD];
      const read = columns.map((column) => (before % (2 * WIDTH)) + column);
      const inputs = read.flatMap((cell, i) => [cell * CELL, before + columns[i] + 1]);
      const task = Promise.all([writers[own], ...(readers[own] ?? []), ...read.map((cell) => writers[cell])]).then(() =>
        pool.run({ stamp: n + 1, work, own: own * CELL, inputs }),
      );
      for (const cell of read) readers[cell].push(task);
      writers[own] = task;
      readers[own] = [];
    }
    return Promise.all(writers);
  }
  return {
    name: 'piscina',
    run: (pattern, tasks, work) => timed(() => spawnAll(pattern, tasks, work)),
    close: () => pool.destroy(),
  };
}
