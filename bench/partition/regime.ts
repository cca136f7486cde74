// Simulated figures, which are the same on every host.
import { fileURLToPath } from 'node:url';
import { run } from 'homenode/studies';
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

/** The charge for a partitioner in a compiled language, which is assumed to be 2.5 times as fast as ours. */
const COMPILED = { 'runtime.planStep': 12 };
/** Every node is as near as any other. No placement can gain more than this does. */
const FREE_DISTANCE = {
  'network.hopLatency': 0,
  'network.latency': 0,
  'network.bandwidth': 'unlimited',
  'switch.latency': 0,
  'switch.bandwidth': 'unlimited',
  'switch.linkBandwidth': 'unlimited',
};

async function simulate(
  { program, params, machine = 'bullion-s', sampling }: Case,
  regime: 'naft' | 'graph',
  { set, timeline }: { set?: object; timeline?: boolean } = {},
): Promise<SimulatedRunReport> {
  const fidelity = DATA_DEPENDENT.includes(program) ? 'exact' : 'footprint';
  const options = {
    machine,
    fidelity,
    regime,
    params,
    timeline,
    set: { ...(sampling && { sampling }), ...set },
  } as const;
  return (await run(program, { backend: 'sim', ...options })) as SimulatedRunReport;
}

interface Gain {
  readonly speed: number;
  readonly moved: number;
  readonly row: string[];
}

function gainOf(name: string, naft: SimulatedRunReport, graph: SimulatedRunReport): Gain {
  const [speed, moved] = [naft.cycles / graph.cycles, movement(graph) / movement(naft)];
  const { plans = 0, seconds = 0 } = graph.partitioning ?? {};
  return { speed, moved, row: [name, figure(speed), figure(moved), String(plans), figure(1000 * seconds)] };
}

function printGains(title: string, gains: readonly Gain[]): void {
  const header = ['Program', 'Speed ÷ NAFT', 'Movement ÷ NAFT', 'Plans', 'Planning, ms'];
  printTable(
    title,
    header,
    gains.map(({ row }) => row),
  );
}

async function table(title: string, cases: Record<string, Case>): Promise<Gain[]> {
  const gains: Gain[] = [];
  for (const [name, each] of Object.entries(cases)) {
    gains.push(gainOf(name, await simulate(each, 'naft'), await simulate(each, 'graph')));
  }
  printGains(title, gains);
  return gains;
}

function printMeans(gains: readonly Gain[]): void {
  const mean = (values: number[]): number => values.reduce((product, value) => product * value) ** (1 / values.length);
  const [speed, moved] = [mean(gains.map((each) => each.speed)), mean(gains.map((each) => each.moved))];
  console.log(`\nGeometric mean: speed ${figure(speed)} (1.15: ${verdict(speed >= 1.15)}),`);
  console.log(`movement ${figure(moved)} (0.6: ${verdict(moved <= 0.6)}).`);
}

/** The share of the workers' time that they spend in tasks. */
function busyShare({ timeline, cycles }: SimulatedRunReport): number {
  const { start = [], end = [], workerNodes = [] } = timeline ?? {};
  return start.reduce((sum, time, task) => sum + end[task] - time, 0) / (cycles * workerNodes.length);
}

export async function gain(): Promise<void> {
  const [ours, compiled, room]: [Gain[], Gain[], string[][]] = [[], [], []];
  for (const [name, each] of Object.entries(SIX)) {
    const naft = await simulate(each, 'naft', { timeline: true });
    ours.push(gainOf(name, naft, await simulate(each, 'graph')));
    compiled.push(gainOf(name, naft, await simulate(each, 'graph', { set: COMPILED })));
    const free = await simulate(each, 'naft', { set: FREE_DISTANCE });
    const milliseconds = naft.cycles / (1e6 * naft.config.machine.clock);
    room.push([name, ...[milliseconds, busyShare(naft), naft.cycles / free.cycles].map(figure)]);
  }
  printGains('graph against NAFT on bullion-s', ours);
  printMeans(ours);
  printGains('The same with runtime.planStep=12', compiled);
  printMeans(compiled);
  printTable(
    'What there is to gain under NAFT',
    ['Program', 'ms', 'Workers in tasks', 'Speed if distance were free'],
    room,
  );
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
