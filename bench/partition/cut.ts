import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { divide, type Parts } from '../../src/graph/cut/divide.js';
import { graphOf, type WeightedGraph } from '../../src/graph/cut/weighted-graph.js';
import { Random } from '../../src/support/random.js';
import { median, output } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';

const PARTS = 16;
const SLACK = 0.03;
const SEEDS = [1, 2, 3, 4, 5];

type Edge = readonly [number, number];

/** The vertices are renumbered at random, so that neither partitioner profits from their order. */
function scrambled(size: number, edges: readonly Edge[]): WeightedGraph {
  const random = new Random(7);
  const keys = Array.from({ length: size }, () => random.next());
  const order = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  const [from, to] = [0, 1].map((end) => Int32Array.from(edges, (edge) => order[edge[end]]));
  const costs = new Float64Array(edges.length).fill(1);
  return graphOf(1, new Float64Array(size).fill(1), { count: edges.length, from, to, costs }, { steps: 0 });
}

function lattice(side: number, dimensions: number): WeightedGraph {
  const edges: Edge[] = [];
  for (let v = 0; v < side ** dimensions; v++) {
    for (let step = 1; step < side ** dimensions; step *= side) {
      if (Math.floor(v / step) % side < side - 1) edges.push([v, v + step]);
    }
  }
  return scrambled(side ** dimensions, edges);
}

/** Random points in a square, each joined to those within reach. */
function geometric(size: number): WeightedGraph {
  const random = new Random(3);
  const points = Array.from({ length: size }, () => [random.next(), random.next()]).sort((a, b) => a[0] - b[0]);
  const reach = Math.sqrt(10 / (Math.PI * size));
  const edges: Edge[] = [];
  for (const [v, [x, y]] of points.entries()) {
    for (let w = v + 1; w < size && points[w][0] - x < reach; w++) {
      if (Math.hypot(points[w][0] - x, points[w][1] - y) < reach) edges.push([v, w]);
    }
  }
  return scrambled(size, edges);
}

/** The tiles of a Cholesky factorisation, joined as its updates use them. */
function cholesky(rows: number): WeightedGraph {
  const tile = (i: number, j: number): number => (i * (i + 1)) / 2 + j;
  const edges: Edge[] = [];
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < i; j++) {
      for (let k = 0; k < j; k++) edges.push([tile(i, j), tile(i, k)], [tile(i, j), tile(j, k)]);
      edges.push([tile(i, i), tile(i, j)], [tile(i, j), tile(j, j)]);
    }
  }
  return scrambled(tile(rows, 0), edges);
}

function evenParts(first: number, count: number): Parts {
  if (count === 1) return { part: first, share: 1 };
  return { halves: [evenParts(first, count / 2), evenParts(first + count / 2, count / 2)], share: count };
}

function quality(
  { size, starts, targets, costs }: WeightedGraph,
  parts: ArrayLike<number>,
): { cut: number; load: number } {
  const sizes = new Float64Array(PARTS);
  let cut = 0;
  for (let v = 0; v < size; v++) {
    sizes[parts[v]]++;
    for (let e = starts[v]; e < starts[v + 1]; e++) if (parts[targets[e]] !== parts[v]) cut += costs[e] / 2;
  }
  return { cut, load: (Math.max(...sizes) * PARTS) / size };
}

function metisCuts(graph: WeightedGraph, folder: string): number[] {
  const { size, starts, targets, costs } = graph;
  const file = join(folder, 'graph');
  const lines = Array.from({ length: size }, (_, v) =>
    Array.from(targets.subarray(starts[v], starts[v + 1]), (to, i) => `${to + 1} ${costs[starts[v] + i]}`).join(' '),
  );
  writeFileSync(file, `${size} ${starts[size] / 2} 001\n${lines.join('\n')}\n`);
  return SEEDS.map((seed) => {
    output('gpmetis', [`-ufactor=${1000 * SLACK}`, `-seed=${seed}`, file, String(PARTS)]);
    return quality(graph, readFileSync(`${file}.part.${PARTS}`, 'utf8').trim().split('\n').map(Number)).cut;
  });
}

export async function cut(): Promise<void> {
  const graphs = {
    'Square lattice, 100²': lattice(100, 2),
    'Square lattice, 300²': lattice(300, 2),
    'Cubic lattice, 30³': lattice(30, 3),
    'Random geometric, 20,000': geometric(20_000),
    'Cholesky, 60 tile rows': cholesky(60),
  };
  const folder = mkdtempSync(join(tmpdir(), 'homenode-cut-'));
  try {
    const rows = Object.entries(graphs).map(([name, graph]) => {
      const ours = quality(graph, divide(graph, evenParts(0, PARTS), SLACK, { steps: 0 }));
      const theirs = median(metisCuts(graph, folder));
      const isMet = ours.cut <= 1.1 * theirs && ours.load <= 1 + SLACK + PARTS / graph.size;
      return [name, String(ours.cut), String(theirs), figure(ours.cut / theirs), ours.load.toFixed(3), verdict(isMet)];
    });
    const header = ['Graph', 'Our cut', 'METIS, median of 5 seeds', 'Ratio', 'Our largest part ÷ mean', 'Within 10%'];
    printTable(`The cut into ${PARTS} parts, each at most 3% too large`, header, rows);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
