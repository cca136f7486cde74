// Simulated figures, which are the same on every host.
import { fileURLToPath } from 'node:url';
import { compare } from 'homenode/studies';
import type { SimulatedRunReport } from '../../src/runtime/report.js';
import { workloadNames } from '../../src/workloads/registry.js';
import { bytesOf } from '../simulation/simulate.js';
import { figure, printTable, verdict } from '../support/table.js';

const WHOLE_TILES = fileURLToPath(new URL('whole-tiles.mjs', import.meta.url));
/** They have no footprint fidelity. */
const DATA_DEPENDENT = ['bfs', 'spmv'];

interface Case {
  readonly program: string;
  readonly params?: Record<string, unknown>;
  readonly machine?: string | Record<string, unknown>;
  readonly sampling?: number;
}

const SIX: Record<string, Case> = {
  Cholesky: { program: 'cholesky', params: { n: 59_136, tile: 768 }, sampling: 32_768 },
  SMI: { program: 'smi', params: { n: 39_936, tile: 768 }, sampling: 32_768 },
  Streamcluster: {
    program: 'streamcluster',
    params: { n: 1_440_000, chunk: 1_440_000, dimensions: 128, candidates: 10, block: 5000 },
    sampling: 16_384,
  },
  'Sparse LU': { program: 'sparse-lu', params: { blocks: 96, tile: 512 }, sampling: 16_384 },
  'CG on a mesh': { program: 'cg-mesh', params: { patches: 8, side: 64, iterations: 30 }, sampling: 32_768 },
  Stencil: { program: 'stencil', params: { tiles: 48, tile: 512, iterations: 50 }, sampling: 16_384 },
};

/** Between modules, or between nodes on a machine that has none. */
function movement({ traffic }: SimulatedRunReport): number {
  return bytesOf(traffic.interModule.incoming) || bytesOf(traffic.interNode);
}

async function measure(
  name: string,
  { program, params, machine = 'bullion-s', sampling }: Case,
): Promise<{ speed: number; moved: number; row: string[] }> {
  const fidelity = DATA_DEPENDENT.includes(program) ? 'exact' : 'footprint';
  const options = { backend: 'sim', machine, fidelity, params, set: sampling ? { sampling } : {} } as const;
  const [naft, graph] = (await compare(program, { ...options, values: ['naft', 'graph'] })) as SimulatedRunReport[];
  const [speed, moved] = [naft.cycles / graph.cycles, movement(graph) / movement(naft)];
  const { plans = 0, seconds = 0 } = graph.partitioning ?? {};
  return { speed, moved, row: [name, figure(speed), figure(moved), String(plans), figure(1000 * seconds)] };
}

async function table(title: string, cases: Record<string, Case>): Promise<{ speed: number; moved: number }[]> {
  const results = [];
  for (const [name, each] of Object.entries(cases)) results.push(await measure(name, each));
  const header = ['Program', 'Speed ÷ NAFT', 'Movement ÷ NAFT', 'Plans', 'Planning, ms'];
  printTable(
    title,
    header,
    results.map(({ row }) => row),
  );
  return results;
}

export async function gain(): Promise<void> {
  const results = await table('graph against NAFT on bullion-s', SIX);
  const mean = (values: number[]): number => values.reduce((product, value) => product * value) ** (1 / values.length);
  const [speed, moved] = [mean(results.map((each) => each.speed)), mean(results.map((each) => each.moved))];
  console.log(`\nGeometric mean: speed ${figure(speed)} (1.15: ${verdict(speed >= 1.15)}),`);
  console.log(`movement ${figure(moved)} (0.6: ${verdict(moved <= 0.6)}).`);
}

export async function robustness(): Promise<void> {
  const sizes = [24, 8, 16, 16, 4, 12];
  const uneven = {
    name: 'uneven',
    extends: 'bullion-s',
    cores: 80,
    nodes: sizes.map((size, id) => {
      const first = sizes.slice(0, id).reduce((sum, each) => sum + each, 0);
      return { id, cpus: Array.from({ length: size }, (_, cpu) => first + cpu), memory: '64GiB' };
    }),
  };
  const tiles = (params: Record<string, unknown>, machine?: Case['machine']): Case => ({
    program: WHOLE_TILES,
    params,
    machine,
    sampling: 8192,
  });
  await table('A stencil that reads its neighbouring tiles whole', {
    'Row by row': tiles({ seed: 0 }),
    'Scattered, seed 1': tiles({ seed: 1 }),
    'Scattered, seed 2': tiles({ seed: 2 }),
    'With a wait after each sweep': tiles({ seed: 1, waits: true }),
    'On origin-2000': tiles({ seed: 1 }, 'origin-2000'),
    'On six uneven nodes': tiles({ seed: 1 }, uneven),
  });
}

export async function builtIns(): Promise<void> {
  const cases = Object.fromEntries(workloadNames.map((program) => [program, { program }]));
  const results = await table('The built-in workloads at their default sizes, on bullion-s', cases);
  const slowest = Math.min(...results.map(({ speed }) => speed));
  console.log(`\nThe slowest: ${figure(slowest)} (at most 3% slower: ${verdict(1 / slowest <= 1.03)}).`);
}
