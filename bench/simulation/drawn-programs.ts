// Programs that are not built in, each made to trouble sampling in one way. A number decides a case's sizes, machine,
// regime and K, so there are always fresh cases on which nothing was tuned.
import { arg, defineKernel, type Runtime, type RuntimeOptions, type TaskArray } from 'homenode';
import { Random } from '../../src/support/random.js';

const F = Float64Array;
/** Elements in a line of 64 bytes. */
const LINE = 8;

const work = defineKernel({
  module: import.meta.url,
  name: 'work',
  args: {
    reads: arg.in([F]),
    writes: arg.out([F]),
    updates: arg.inout([F]),
    turns: arg.commutative([F]),
    cost: arg.value<{ flops?: number; passes?: { reads: number }; dependent?: boolean }>(),
  },
  cost: ({ cost }) => cost,
  run() {},
});

const sum = defineKernel({
  module: import.meta.url,
  name: 'sum',
  args: { x: arg.in(F), total: arg.reduction(F, 'sum') },
  run() {},
});

type Work = Partial<Parameters<typeof Runtime.prototype.spawn<typeof work.args>>[1]>;

interface Machine {
  readonly name: string;
  readonly options: RuntimeOptions & { readonly set: Record<string, unknown> };
  readonly cores: number;
  readonly flopsPerCycle: number;
  /** The elements that one core's own caches hold, and all the shared caches together. */
  readonly privateSize: number;
  readonly sharedSize: number;
}

const SMALLER = { 'l1.size': '8KiB', 'l2.size': '32KiB' };

/** The presets, with less cache or fewer cores, so that a program that can still run unsampled overflows them. */
const MACHINES: readonly Machine[] = [
  {
    name: 'chip',
    options: { machine: 'raccd-16', set: { 'llc.size': '2MiB' } },
    cores: 16,
    flopsPerCycle: 2,
    privateSize: 2 ** 12,
    sharedSize: 2 ** 18,
  },
  {
    name: 'chip, RaCCD',
    options: { machine: 'raccd-16', coherence: 'raccd', set: { 'llc.size': '2MiB' } },
    cores: 16,
    flopsPerCycle: 2,
    privateSize: 2 ** 12,
    sharedSize: 2 ** 18,
  },
  ...(['naft', 'di', 'dft'] as const).map((regime) => ({
    name: `8 sockets, ${regime.toUpperCase()}`,
    options: { machine: 'bullion-s', regime, set: { ...SMALLER, cores: 32, 'numa.nodes': 8, 'llc.size': '320KiB' } },
    cores: 32,
    flopsPerCycle: 16,
    privateSize: 2 ** 12,
    sharedSize: 8 * 40_960,
  })),
];

/** What a family writes its program with. */
class Builder {
  constructor(
    readonly rt: Runtime,
    readonly machine: Machine,
    private readonly random: Random,
  ) {}

  /** Uniform in the logarithm. */
  between(least: number, most: number): number {
    return Math.round(least * (most / least) ** this.random.next());
  }

  pick<T>(...choices: T[]): T {
    return choices[this.random.below(choices.length)];
  }

  task(args: Work): void {
    this.rt.spawn(work, { reads: [], writes: [], updates: [], turns: [], cost: {}, ...args });
  }

  /** An array of equal blocks, each first written by a task of its own. */
  blocks(count: number, size: number) {
    const array = this.rt.array(F, count * size);
    const blocks = Array.from({ length: count }, (_, i) => array.range(i * size, (i + 1) * size));
    for (const block of blocks) this.task({ writes: [block] });
    return blocks;
  }

  /** Blocks of about this many elements in all, from 1 to 16 for each core. */
  cut(elements = this.between(5e5, 1e6)): [count: number, size: number] {
    const count = this.between(this.machine.cores, 16 * this.machine.cores);
    return [count, Math.round(elements / count)];
  }

  /** None, or up to 256 cycles an element. */
  arithmetic(elements: number): { flops: number } {
    return { flops: elements * this.machine.flopsPerCycle * this.pick(0, 4, 32, 256) };
  }

  async rounds(count: number, spawn: (round: number) => void): Promise<void> {
    const waits = this.pick(true, false);
    for (let round = 0; round < count; round++) {
      spawn(round);
      if (waits) await this.rt.taskwait();
    }
  }
}

async function columns(b: Builder, stride: number): Promise<void> {
  const rows = b.between(200, 1000);
  const cols = b.between(LINE, stride / b.machine.cores);
  const matrix: TaskArray<Float64Array> = b.rt.array(F, rows * stride);
  const strips = Math.min(Math.floor(stride / cols), Math.ceil(5e5 / rows / cols));
  const cost = b.arithmetic(rows * cols);
  await b.rounds(3, () => {
    for (let i = 0; i < strips; i++)
      b.task({ updates: [matrix.block({ row: 0, col: i * cols, rows, cols, stride })], cost });
  });
}

const FAMILIES: Record<string, (b: Builder) => Promise<void>> = {
  async streams(b) {
    const [count, size] = b.cut();
    const [x, y] = [b.blocks(count, size), b.blocks(count, size)];
    const cost = b.arithmetic(size);
    await b.rounds(2, () => x.forEach((block, i) => void b.task({ reads: [block], updates: [y[i]], cost })));
  },
  'odd strides': (b) => columns(b, 2 * b.between(800, 2000) + 1),
  'power-of-two strides': (b) => columns(b, b.pick(2048, 4096, 8192)),
  async 'hot table'(b) {
    const [count, size] = b.cut();
    const [x, [table]] = [b.blocks(count, size), b.blocks(1, b.between(LINE, 4096))];
    const cost = b.arithmetic(size);
    await b.rounds(3, () => {
      b.task({ updates: [table] });
      for (const block of x) b.task({ reads: [table], updates: [block], cost });
    });
  },
  async 'shared counters'(b) {
    const [count, size] = b.cut();
    const [x, counters] = [b.blocks(count, size), b.blocks(b.between(4, 64), b.between(1, 256))];
    const cost = b.arithmetic(size);
    await b.rounds(3, () =>
      x.forEach((block, i) => void b.task({ reads: [block], turns: [counters[i % counters.length]], cost })),
    );
  },
  async reduction(b) {
    const [x, [total]] = [b.blocks(...b.cut()), b.blocks(1, b.between(1, 4096))];
    await b.rounds(3, () => x.forEach((block) => void b.rt.spawn(sum, { x: block, total })));
  },
  async 'tiny tasks'(b) {
    const size = b.between(4, 1024);
    const x = b.blocks(b.between(1000, 3000), size);
    const cost = { flops: b.between(10, 1e5) };
    await b.rounds(2, () => x.forEach((block) => void b.task({ updates: [block], cost })));
  },
  async 'near the shared cache'(b) {
    const x = b.blocks(...b.cut((b.machine.sharedSize * b.between(70, 140)) / 100));
    await b.rounds(6, () => x.forEach((block) => void b.task({ reads: [block] })));
  },
  async 'near a private cache'(b) {
    const size = Math.round((b.machine.privateSize * b.between(50, 200)) / 100);
    const x = b.blocks(4 * b.machine.cores, size);
    const cost = { passes: { reads: b.between(2, 6) }, ...b.arithmetic(size) };
    await b.rounds(2, () => x.forEach((block) => void b.task({ reads: [block], cost })));
  },
  async halos(b) {
    const [count, size] = b.cut();
    const grids = [b.blocks(count, size), b.blocks(count, size)];
    const [halo, cost] = [b.between(LINE, size / 4), b.arithmetic(size)];
    await b.rounds(2, (round) => {
      const [from, to] = round % 2 ? grids.toReversed() : grids;
      for (let i = 1; i + 1 < count; i++) {
        const reads = [from[i - 1].range(size - halo), from[i], from[i + 1].range(0, halo)];
        b.task({ reads, writes: [to[i]], cost });
      }
    });
  },
  async wavefront(b) {
    const side = b.between(8, 24);
    const size = Math.round(b.between(5e5, 1e6) / side ** 2);
    const [tiles, cost] = [b.blocks(side * side, size), b.arithmetic(size)];
    for (let i = side + 1; i < tiles.length; i++) {
      if (i % side > 0) b.task({ reads: [tiles[i - 1], tiles[i - side]], updates: [tiles[i]], cost });
    }
  },
  async 'uneven chases'(b) {
    const x = b.blocks(...b.cut());
    await b.rounds(3, () => {
      for (const block of x)
        b.task({ reads: [block.range(0, b.between(block.length / 8, block.length))], cost: { dependent: true } });
    });
  },
};

export const FAMILY_NAMES = Object.keys(FAMILIES);

export interface DrawnCase {
  readonly family: string;
  readonly machine: string;
  readonly options: Machine['options'];
  readonly factor: number;
  program(rt: Runtime): Promise<void>;
}

/** Consecutive numbers go through the families, and through the machines. */
export function drawCase(number: number): DrawnCase {
  const family = FAMILY_NAMES[number % FAMILY_NAMES.length];
  const machine = MACHINES[number % MACHINES.length];
  const factors = [2, 3, 4, 6, 8, 13, 16, 32];
  return {
    family,
    machine: machine.name,
    options: { ...machine.options, backend: 'sim', fidelity: 'footprint' },
    factor: factors[new Random(-1 - number).below(factors.length)],
    program: (rt) => FAMILIES[family](new Builder(rt, machine, new Random(number))),
  };
}
