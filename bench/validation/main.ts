// The memory traffic of a tile product in the order of a BLAS library, at exact fidelity, beside what the built-in
// product declares for footprint fidelity. The figures are simulated, and so the same on every host.
import { createRuntime, type Runtime } from 'homenode';
import { figure, printTable, runSections } from '../support/table.js';

// The workloads have to use the same build as the kernel beside this file.
const built = (path: string): string => new URL(path, import.meta.resolve('homenode')).href;
const { PRODUCTS }: typeof import('../../src/workloads/dense/kernels.js') = await import(
  built('workloads/dense/kernels.js')
);
const { blockedProduct } = await import(new URL('blocked-product.mjs', import.meta.url).href);

const TILE = 768;
const DEPTH = 256;
const SHARED_CACHE = 45 * 2 ** 20;
const THREADS = [18, 6];

type Spawn = (rt: Runtime, tiles: Record<'a' | 'b' | 'c', unknown>) => void;

/** Lines read from memory and written to it by the second of two products, in tiles. One core has its share of a socket. */
async function traffic(
  fidelity: 'exact' | 'footprint',
  threads: number,
  prepare: (rt: Runtime) => Spawn,
): Promise<string> {
  const set = {
    cores: 1,
    'numa.nodes': 1,
    'llc.size': SHARED_CACHE / threads,
    ...(fidelity === 'footprint' && { sampling: 1 }),
  };
  const rt = await createRuntime({ backend: 'sim', machine: 'bullion-s', fidelity, set });
  const spawn = prepare(rt);
  const tile = (): unknown => rt.array(Float64Array, TILE * TILE);
  const counts = [];
  for (let product = 0; product < 2; product++) {
    spawn(rt, { a: tile(), b: tile(), c: tile() });
    await rt.taskwait();
    counts.push(rt.report().llc);
  }
  await rt.close();
  const [first, second] = counts;
  return (['misses', 'writebacks'] as const)
    .map((name) => figure((Number(second?.[name]) - Number(first?.[name])) / ((TILE * TILE) / 8)))
    .join(' + ');
}

const blocked =
  (rows: number) =>
  (rt: Runtime): Spawn => {
    const [block, panel] = [rows, TILE].map((length) => rt.array(Float64Array, length * DEPTH));
    return (_, tiles) => rt.spawn(blockedProduct, { n: TILE, depth: DEPTH, rows, block, panel, ...tiles } as never);
  };

const declared = (product: keyof typeof PRODUCTS) => (): Spawn => (rt, tiles) =>
  rt.spawn(PRODUCTS[product] as never, { n: TILE, sign: 1, transposes: 'NT', ...tiles } as never);

async function product(): Promise<void> {
  const cases = [
    ['Exact, blocks of 72 rows', 'exact', blocked(72)],
    ['Exact, blocks of 512 rows', 'exact', blocked(512)],
    ['Footprint, product=plain', 'footprint', declared('plain')],
    ['Footprint, product=packed', 'footprint', declared('packed')],
  ] as const;
  const rows: string[][] = [];
  for (const [name, fidelity, prepare] of cases) {
    const row: string[] = [name];
    for (const threads of THREADS) row.push(await traffic(fidelity, threads, prepare));
    rows.push(row);
  }
  const header = ['Order', ...THREADS.map((threads) => `${threads} threads a socket`)];
  printTable(`Tiles read + written by one product of ${TILE} rows`, header, rows);
}

await runSections({ product });
