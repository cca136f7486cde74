// WORKER. Chaiken, "Mechanisms and Interfaces for Software-Extended Coherent Shared Memory", section 3.2.1.
import { arg, defineKernel, type Region } from '../../index.js';
import { UsageError } from '../../support/errors.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';
import { defineWorkload } from '../common/workload.js';

// In words. A slot is as long as the longest line of any preset, and the gap between two processors' slots as its
// largest page. Together they also keep slots from meeting in a direct-mapped cache.
const SLOT = 32;
const GAP = 4096;
const MOST_PROCESSORS = 2048;

const writeSlots = defineKernel({
  module: import.meta.url,
  name: 'writeSlots',
  args: { value: arg.value<number>(), slots: arg.out(Int32Array) },
  run({ value, slots }) {
    for (let word = 0; word < slots.length; word += SLOT) slots[word] = value + word / SLOT;
  },
});

const readSlots = defineKernel({
  module: import.meta.url,
  name: 'readSlots',
  args: { slots: arg.in([Int32Array]), total: arg.inout(Int32Array) },
  run({ slots, total }) {
    let sum = 0;
    for (let word = 0; word < slots[0].length; word += SLOT) for (const slot of slots) sum += slot[word];
    total[0] += sum;
  },
});

export default defineWorkload({
  name: 'worker',
  description: "Alewife's WORKER: every line is read by a set number of processors, and then written by one",
  parameters: {
    n: integer(
      null,
      'Processors, each with a slot in every ring; by default the nodes, or the workers of a lone node',
      {
        max: MOST_PROCESSORS,
      },
    ),
    readers: integer(null, 'The worker set: processors that read each slot; by default 8, or all if there are fewer'),
    rings: integer(8, 'Rings of n slots', { max: 65536 }),
    readOffset: integer(1, 'How far beyond its own slot a processor starts to read', { min: 0 }),
    writeOffset: integer(12, 'How far beyond its own slot a processor writes', { min: 0 }),
    iterations: integer(4, 'Rounds of reading and writing'),
  },
  demand: ({ n, rings, iterations }) => ({
    bytes: 4 * (n ?? 1) * ((rings + 1) * SLOT + GAP),
    tasks: (2 * iterations + 1) * (n ?? 1),
  }),
  prepare(rt, values) {
    const { rings, readOffset, writeOffset, iterations, init } = values;
    const n = values.n ?? (rt.nodes > 1 ? rt.nodes : rt.workers);
    const readers = values.readers ?? Math.min(8, n);
    if (readers > n)
      throw new UsageError(`worker: ${n} processors cannot give a slot ${readers} readers; use at most ${n}`);

    // A processor's share is its slot of every ring, and then a line of its own for the sum of what it has read.
    const share = (rings + 1) * SLOT + GAP;
    const data = rt.array(Int32Array, n * share, { name: 'slots' });
    const slotsOf = (owner: number): Region<Int32Array> =>
      data.block({ row: ((owner % n) * share) / SLOT, col: 0, rows: rings, cols: 1, stride: SLOT });
    const totalAt = (processor: number): number => processor * share + rings * SLOT;
    const on = (processor: number): { node: number } => ({ node: processor % rt.nodes });
    const processors = Array.from({ length: n }, (_, processor) => processor);

    for (const p of processors) rt.spawn(writeSlots, { value: p, slots: slotsOf(p) }, on(init === 'serial' ? 0 : p));
    return {
      async compute() {
        for (let iteration = 1; iteration <= iterations; iteration++) {
          for (const p of processors) {
            const slots = Array.from({ length: readers }, (_, step) => slotsOf(p + (readOffset % n) + step));
            rt.spawn(readSlots, { slots, total: data.range(totalAt(p), totalAt(p) + 1) }, on(p));
          }
          await rt.taskwait();
          for (const p of processors) {
            rt.spawn(writeSlots, { value: iteration * n + p, slots: slotsOf(p + (writeOffset % n)) }, on(p));
          }
          await rt.taskwait();
        }
      },
      result: () => ({
        sum: processors.reduce((sum, p) => sum + data.data[totalAt(p)], 0),
        digest: digest(data.data),
      }),
    };
  },
});
