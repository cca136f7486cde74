// One measurement in a fresh process. It prints JSON, as the C programs do.

import { isMainThread } from 'node:worker_threads';
import { arg, createRuntime, defineKernel } from 'homenode';

const [plain, native] = [false, true].map((isNative) =>
  defineKernel({
    module: import.meta.url,
    name: isNative ? 'native' : 'plain',
    native: isNative,
    args: { a: arg.value(), x: arg.in(Float64Array), y: arg.inout(Float64Array) },
    run({ a, x, y }) {
      for (let i = 0; i < y.length; i++) y[i] += a * x[i];
    },
  }),
);

async function timed(rt, spawn) {
  const start = performance.now();
  await spawn();
  await rt.taskwait();
  return (performance.now() - start) / 1000;
}

const MEASUREMENTS = {
  async loops(rt, name, share) {
    const { sizes, sweeps, prepare } = (await import('./loops.mjs')).PROGRAMS[name];
    const { output, sweep } = prepare(rt, ...sizes);
    const run = (from, to) =>
      timed(rt, async () => {
        for (let index = from; index < to; index++) await sweep(index);
      });
    await run(0, 2);
    const seconds = await run(2, 2 + sweeps * share);
    const refused = rt.report().host.native?.find(({ compiled }) => !compiled);
    if (refused) throw new Error(`${refused.kernel} was not compiled: ${refused.reason}`);
    return [seconds, output.data.reduce((sum, value) => sum + value, 0)];
  },

  async cholesky(rt, n, tile) {
    const { cholesky } = await import('homenode/linalg');
    const matrix = rt.tiled(Float64Array, n, n, { tile });
    const { data } = matrix.array;
    let [seconds, sum] = [0, 0];
    for (let round = 0; round < 2; round++) {
      for (let row = 0; row < n; row++) {
        for (let col = 0; col <= row; col++) data[matrix.index(row, col)] = row === col ? n : 1 / (1 + row - col);
      }
      seconds = await timed(rt, () => cholesky(rt, matrix));
    }
    for (let i = 0; i < n; i++) sum += data[matrix.index(i, i)];
    return [seconds, sum];
  },

  /** Seconds from the start of the process to the end of the first tasks, and seconds for each task of a long chain. */
  async overhead(rt, isNative) {
    const [x, y] = [rt.array(Float64Array, 1), rt.array(Float64Array, 64)];
    const spawn = (count, step) => () => {
      for (let i = 0; i < count; i++)
        rt.spawn(isNative ? native : plain, { a: 0.5, x, y: y.range(i * step, i * step + 1) });
    };
    await timed(rt, spawn(64, 1));
    const startUp = performance.now() / 1000;
    await timed(rt, spawn(100_000, 0));
    return [startUp, (await timed(rt, spawn(300_000, 0))) / 300_000];
  },
};

if (isMainThread) {
  const [name, options, ...args] = JSON.parse(process.argv[2]);
  const rt = await createRuntime(options);
  console.log(JSON.stringify(await MEASUREMENTS[name](rt, ...args)));
  await rt.close();
}
