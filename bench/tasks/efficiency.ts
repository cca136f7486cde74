import { createRuntime, type Runtime } from 'homenode';
import { Piscina } from 'piscina';
import { medians, timed } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';
import { buildOpenMp } from './on-openmp.js';
import { probe } from './run-probe.js';
import { argumentsOf, KERNELS, PIECE, PROGRAMS, runInPlainLoop } from './serial-work.mjs';

type Program = (typeof PROGRAMS)[keyof typeof PROGRAMS];

const ROUNDS = 5;

function checkEqual(data: Float64Array, expected: Float64Array): void {
  if (data.some((value, i) => value !== expected[i])) throw new Error('the result differs from that of the plain loop');
}

async function onRuntime(rt: Runtime, program: Program, expected: Float64Array): Promise<number> {
  const array = rt.array(Float64Array, expected.length);
  program.fill(array.data);
  const seconds = await timed(() => {
    for (const entry of program.calls()) {
      rt.spawn(
        KERNELS[entry[0]],
        argumentsOf(entry, (start: number, end: number) => array.range(start, end)),
      );
    }
    return rt.taskwait();
  });
  checkEqual(array.data, expected);
  array.free();
  return seconds;
}

/** No piece is written after another call has read it, so waiting for the last writers is enough. */
async function onPool(pool: Piscina, program: Program, expected: Float64Array): Promise<number> {
  const data = new Float64Array(new SharedArrayBuffer(expected.byteLength));
  program.fill(data);
  const seconds = await timed(() => {
    const writers: Promise<unknown>[] = [];
    for (const entry of program.calls()) {
      const before = Object.values<number>(entry[2]).map((piece) => writers[piece]);
      writers[entry[2].c] = Promise.all(before).then(() => pool.run({ data, entry }));
    }
    return Promise.all(writers);
  });
  checkEqual(data, expected);
  return seconds;
}

export async function efficiency(workers: number): Promise<void> {
  const [rt, single] = [await createRuntime({ workers }), await createRuntime({ workers: 1 })];
  const filename = new URL('./serial-work.mjs', import.meta.url).href;
  const pool = new Piscina({ filename, minThreads: workers, maxThreads: workers });
  for (const [name, program] of Object.entries(PROGRAMS)) {
    const expected = new Float64Array(program.pieces * PIECE);
    runInPlainLoop(program, expected);
    const contenders = [
      () => onRuntime(single, program, expected),
      () => onRuntime(rt, program, expected),
      () => onPool(pool, program, expected),
    ];
    // Once for the compiler.
    await medians(1, contenders);
    // The plain loop is timed in a fresh process. In this thread tsx has detached a buffer, after which V8 checks every
    // access to a typed array; a loop here would be slower, and flatter the others.
    const loop = (): Promise<number> => probe('plainLoop', name);
    const twins = async (): Promise<number> => Math.max(...(await Promise.all(Array.from({ length: workers }, loop))));
    const [plain, alone, ours, pooled, together] = await medians(ROUNDS, [loop, ...contenders, twins]);
    const row = (label: string, seconds: number, ideal: number): string[] => [
      label,
      figure(seconds),
      `${figure((100 * ideal) / seconds)}%`,
    ];
    const rows = [
      row('plain loop', plain, plain),
      row('homenode, 1 worker', alone, plain),
      row(`homenode, ${workers} workers`, ours, plain / workers),
      row(`piscina, ${workers} workers`, pooled, plain / workers),
      row(`${workers} independent processes, a plain loop each`, together, plain),
    ];
    for (const { name: library, run } of name === 'cholesky' ? buildOpenMp('cholesky.c') : []) {
      const [serial, parallel] = await medians(ROUNDS, [() => run(1, 'plain'), () => run(workers, 'tasks')]);
      rows.push(row(`C on ${library}, against its own serial run`, parallel, serial / workers));
    }
    const title = name === 'cholesky' ? 'Cholesky, 2,048 rows in tiles of 128' : 'A compute-bound loop in 128 tasks';
    printTable(`${title} (median of ${ROUNDS})`, ['', 'seconds', 'efficiency'], rows);
    const met = plain / workers / ours >= Math.min(0.9, plain / together);
    console.log(`\n90% efficient, or as efficient as independent processes: ${verdict(met)}`);
    console.log(`A kernel is as fast inside a task as outside (within 5%): ${verdict(alone <= 1.05 * plain)}`);
  }
  await Promise.all([rt.close(), single.close(), pool.destroy()]);
}
