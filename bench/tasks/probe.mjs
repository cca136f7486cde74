// Measurements that need a fresh process without tsx. Usage: node probe.mjs NAME ARGUMENT...; prints one number.
const here = (file) => new URL(file, import.meta.url).href;

const PROBES = {
  /** Milliseconds from before the first import to the end of the first task. */
  async homenodeStart(workers) {
    const start = performance.now();
    const { createRuntime } = await import('homenode');
    const { stamp } = await import('./stamp-kernel.mjs');
    const rt = await createRuntime({ workers: Number(workers) });
    rt.spawn(stamp, { x: rt.array(Float64Array, 1) });
    await rt.taskwait();
    return performance.now() - start;
  },

  async piscinaStart(workers) {
    const start = performance.now();
    const { Piscina } = await import('piscina');
    const threads = { minThreads: Number(workers), maxThreads: Number(workers) };
    const pool = new Piscina({
      filename: here('./piscina-task.mjs'),
      ...threads,
      workerData: { cells: new SharedArrayBuffer(16) },
    });
    await pool.run({ stamp: 1, work: 0, own: 0, inputs: [] });
    return performance.now() - start;
  },

  /** Peak resident MiB after ten million tasks, dealt in turn to `cells` regions. */
  async peakMemory(workers, cells) {
    const { createRuntime } = await import('homenode');
    const { stamp } = await import('./stamp-kernel.mjs');
    const rt = await createRuntime({ workers: Number(workers) });
    const x = rt.array(Float64Array, Number(cells));
    for (let n = 0; n < 1e7; n++) rt.spawn(stamp, { x: x.range(n % x.length, (n % x.length) + 1) });
    await rt.taskwait();
    if (x.data.some((count) => count !== 1e7 / x.length)) throw new Error('a task was lost');
    return process.resourceUsage().maxRSS / 1024;
  },

  /** Peak resident MiB after a replay of this many rounds of 100 tasks. */
  async replayMemory(workers, rounds) {
    const { createRuntime, taskloop } = await import('homenode');
    const { stamp } = await import('./stamp-kernel.mjs');
    const rt = await createRuntime({ workers: Number(workers) });
    const x = rt.array(Float64Array, 100);
    const round = rt.capture(() => taskloop(rt, stamp, { end: 100, grain: 1 }, (a, b) => ({ x: x.range(a, b) })));
    round.replay(Number(rounds));
    await rt.taskwait();
    if (x.data.some((count) => count !== Number(rounds))) throw new Error('a task was lost');
    return process.resourceUsage().maxRSS / 1024;
  },

  /** Per cent of one CPU, over a second in which a runtime that has worked has nothing to do. */
  async idleCpu(workers) {
    const { setTimeout } = await import('node:timers/promises');
    const { createRuntime } = await import('homenode');
    const { stamp } = await import('./stamp-kernel.mjs');
    const rt = await createRuntime({ workers: Number(workers) });
    const x = rt.array(Float64Array, 1000);
    for (let n = 0; n < x.length; n++) rt.spawn(stamp, { x: x.range(n, n + 1) });
    await rt.taskwait();
    await setTimeout(200);
    const before = process.cpuUsage();
    await setTimeout(1000);
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1e4;
  },

  /** Seconds for the second plain run; the first is for the compiler. */
  async plainLoop(name) {
    const { PIECE, PROGRAMS, runInPlainLoop } = await import('./serial-work.mjs');
    const data = new Float64Array(PROGRAMS[name].pieces * PIECE);
    // The third run keeps the machine loaded while a twin process finishes its second.
    return [0, 1, 2].map(() => runInPlainLoop(PROGRAMS[name], data))[1];
  },
};

const [name, ...args] = process.argv.slice(2);
console.log(String(await PROBES[name](...args)));
