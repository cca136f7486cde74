import { createHash } from 'node:crypto';
import jpeg from 'jpeg-js';
import { describe, expect, test } from 'vitest';
import { blobCoordinate, blobOf, noise } from '../../src/workloads/common/data.js';
import { checkedResidual, element } from '../../src/workloads/dense/symmetric-matrix.js';
import { initialHeat } from '../../src/workloads/stencils/plate.js';
import { largestDifference, matrix, onThreads, range, sum } from './harness.js';

const run = onThreads();

/** Gauss-Jordan elimination without pivoting, which is safe on a positive definite matrix. */
function inverse(a) {
  const n = a.length;
  const rows = a.map((row, i) => [...row, ...range(n).map((j) => Number(i === j))]);
  for (const k of range(n)) {
    rows[k] = rows[k].map((value) => value / rows[k][k]);
    for (const i of range(n)) if (i !== k) rows[i] = rows[i].map((value, j) => value - rows[i][k] * rows[k][j]);
  }
  return rows.map((row) => row.slice(n));
}

/** The cells of an n × n grid in the order of block-major storage. */
function blockOrder(n, block) {
  const blockOf = ([row, column]) => Math.floor(row / block) * n + Math.floor(column / block);
  return matrix(n, n, (row, column) => [row, column])
    .flat()
    .sort((a, b) => blockOf(a) - blockOf(b));
}

const squared = (a, b) => sum(a.map((value, d) => (value - b[d]) ** 2));
const rowsOf = (flat, width) => matrix(flat.length / width, width, (i, j) => flat[i * width + j]);

describe.each([
  [1, 4],
  [24, 8],
  [31, 7],
  [75, 70],
])('a matrix of %i rows in tiles of %i', (n, givenTile) => {
  const a = matrix(n, n, (i, j) => element(n, i, j));
  const tile = Math.min(n, givenTile);
  const lower = (stored) =>
    matrix(n, n, (row, column) => {
      const [i, j] = [Math.floor(row / tile), Math.floor(column / tile)];
      return column > row ? 0 : stored[(((i * (i + 1)) / 2 + j) * tile + (row % tile)) * tile + (column % tile)];
    });

  test('cholesky: the factor times its transpose is the matrix', async () => {
    const { result, data } = await run('cholesky', { n, tile: givenTile });
    const l = lower(data.matrix);
    const product = matrix(n, n, (i, j) => sum(range(n).map((k) => l[i][k] * l[j][k])));
    expect(largestDifference(product.flat(), a.flat())).toBeLessThan(1e-12);
    expect(result.residual).toBeLessThan(1e-14);
  });

  test('smi: equals the inverse by elimination', async () => {
    const { data } = await run('smi', { n, tile: givenTile });
    const expected = inverse(a).map((row, i) => row.map((value, j) => (j > i ? 0 : value)));
    expect(largestDifference(lower(data.matrix).flat(), expected.flat())).toBeLessThan(1e-14);
  });
});

test('a wrong factor fails the residual check', () => {
  expect(() => checkedResidual(Float64Array.of(1, 1 + 1e-9), Float64Array.of(1, 1))).toThrow('wrong result');
  expect(() => checkedResidual(Float64Array.of(Number.NaN), Float64Array.of(1))).toThrow('wrong result');
});

describe.each([
  [1, 3],
  [2, 1],
  [12, 4],
  [13, 4],
  [9, 20],
])('a plate of %i cells a side in blocks of %i', (n, block) => {
  const iterations = 3;
  const interior = matrix(n, n, (i, j) => [i, j])
    .flat()
    .filter(([i, j]) => Math.min(i, j) > 0 && Math.max(i, j) < n - 1);
  const around = (u, i, j) => u[i - 1][j] + u[i + 1][j] + u[i][j - 1] + u[i][j + 1];
  function relaxInPlace(order) {
    const u = matrix(n, n, initialHeat);
    for (const _ of range(iterations)) for (const [i, j] of order) u[i][j] = around(u, i, j) / 4;
    return u;
  }

  test('jacobi equals the plain loop', async () => {
    const rows = n + 3;
    let u = matrix(rows, n, initialHeat);
    for (const _ of range(iterations)) {
      const edge = (i, j) => i === 0 || j === 0 || i === rows - 1 || j === n - 1;
      u = matrix(rows, n, (i, j) => (edge(i, j) ? u[i][j] : (u[i][j] + around(u, i, j)) / 5));
    }
    const { result, data } = await run('jacobi', { n, rows, block, iterations });
    expect(largestDifference(u.flat(), data.b)).toBeLessThan(1e-15);
    expect(result.mean).toBeCloseTo(sum(u.flat()) / (rows * n), 12);
  });

  test('gauss-seidel equals the plain loop', async () => {
    const u = relaxInPlace(interior);
    const { data } = await run('gauss-seidel', { n, block, iterations });
    expect([...data.grid]).toEqual(blockOrder(n, block).map(([i, j]) => u[i][j]));
  });

  test('red-black equals the plain loop', async () => {
    const u = relaxInPlace(interior.toSorted(([a, b], [c, d]) => ((a + b) % 2) - ((c + d) % 2)));
    const { data } = await run('red-black', { n, block, iterations });
    expect(matrix(n, n, (i, j) => ((i + j) % 2 ? data.black : data.red)[i * Math.ceil(n / 2) + (j >> 1)])).toEqual(u);
  });

  test('integral-histogram equals counting each rectangle', async () => {
    const bins = 5;
    const { result, data } = await run('integral-histogram', { n, block, bins });
    const cells = blockOrder(n, block);
    const count = ([row, column], bin) =>
      cells.filter(([i, j], at) => i <= row && j <= column && Math.floor((data.image[at] / 256) * bins) === bin).length;
    expect([...data.histograms]).toEqual(cells.flatMap((cell) => range(bins).map((bin) => count(cell, bin))));
    expect(result.pixels).toBe(n * n);
  });
});

test('cg converges to the solution by elimination, and reports its true residual', async () => {
  const n = 4;
  const position = (i) => [i % n, Math.floor(i / n) % n, Math.floor(i / n / n)];
  const a = matrix(n ** 3, n ** 3, (i, j) => (i === j ? 6 : -Number(squared(position(i), position(j)) === 1)));
  const b = range(n ** 3).map((i) => noise(i, 0) - 0.5);
  const times = (m, x) => m.map((row) => sum(row.map((value, j) => value * x[j])));
  const converged = await run('cg', { n, block: 10, iterations: 30 });
  expect(largestDifference(times(inverse(a), b), converged.data.x)).toBeLessThan(1e-12);
  const early = await run('cg', { n, block: 10, iterations: 2 });
  const zero = b.map(() => 0);
  expect(early.result.residual).toBeCloseTo(Math.sqrt(squared(times(a, early.data.x), b) / squared(b, zero)), 12);
});

const meanOf = (points, weights = points.map(() => 1)) =>
  points[0].map((_, d) => sum(points.map((point, i) => weights[i] * point[d])) / sum(weights));

test("kmeans equals Lloyd's algorithm", async () => {
  const { data } = await run('kmeans', { n: 200, dimensions: 3, clusters: 4, iterations: 3, block: 30 });
  const points = rowsOf(data.points, 3);
  let centres = points.slice(0, 4);
  let membership;
  for (const _ of range(3)) {
    membership = points.map((p) => range(4).sort((a, b) => squared(p, centres[a]) - squared(p, centres[b]))[0]);
    centres = range(4).map((c) => meanOf(points.filter((_, i) => membership[i] === c)));
  }
  expect([...data.membership]).toEqual(membership);
  expect(largestDifference(centres.flat(), data.centres)).toBeLessThan(1e-12);
});

test('knn equals sorting all training points', async () => {
  const [n, queries] = [90, 40];
  const { result, data } = await run('knn', { n, queries, dimensions: 2, classes: 3, neighbours: 4, block: 7 });
  const points = rowsOf(data.points, 2);
  const expected = points.slice(n).map((query) => {
    const nearest = range(n).sort((a, b) => squared(query, points[a]) - squared(query, points[b]));
    const votes = (label) => nearest.slice(0, 4).filter((i) => data.labels[i] === label).length;
    return range(3).sort((a, b) => votes(b) - votes(a))[0];
  });
  expect([...data.labels.slice(n)]).toEqual(expected);
  expect(result.accuracy).toBe(expected.filter((label, i) => label === blobOf(n + i, 3)).length / queries);
});

describe('streamcluster', () => {
  const options = {
    n: 250,
    chunk: 100,
    dimensions: 6,
    minCentres: 3,
    maxCentres: 7,
    candidates: 25,
    block: 16,
    runs: 4,
  };

  /** The same search, judging each move by adding up the whole cost before and after it. */
  function search(points, weights, group) {
    const { minCentres, maxCentres, candidates } = options;
    const cost = (owners) => sum(points.map((point, i) => weights[i] * squared(point, owners[i].at)));
    let centres: any[] = [];
    let owners: any[] = [];
    const drawn = new Set();
    for (const round of range(minCentres + candidates)) {
      if (drawn.size === points.length) drawn.clear();
      let pick = Math.floor(noise(group, round) * points.length);
      while (drawn.has(pick)) pick = (pick + 1) % points.length;
      drawn.add(pick);
      const candidate = { at: points[pick] };
      const stays = (point, i) => round > 0 && squared(point, owners[i].at) <= squared(point, candidate.at);
      const after = (closed) =>
        points.map((p, i) => (stays(p, i) && !closed.includes(owners[i]) ? owners[i] : candidate));
      let closed: any[] = [];
      if (round >= minCentres) {
        const price = cost(owners) / maxCentres;
        const loss = (centre) => cost(after([centre])) - cost(after([]));
        const cheapest = centres.toSorted((a, b) => loss(a) - loss(b)).slice(0, centres.length + 1 - minCentres);
        closed = cheapest.filter(
          (centre, rank) => loss(centre) < price || (rank === 0 && centres.length === maxCentres),
        );
        if (cost(after(closed)) + price * (1 - closed.length) >= cost(owners)) continue;
      }
      owners = after(closed);
      centres = [...centres.filter((centre) => !closed.includes(centre)), candidate];
    }
    return centres.map((centre) => {
      const members = range(points.length).filter((i) => owners[i] === centre);
      const memberWeights = members.map((i) => weights[i]);
      const memberPoints = members.map((i) => points[i]);
      return { weight: sum(memberWeights), mean: meanOf(memberPoints, memberWeights) };
    });
  }

  const byPosition = (a, b) => a.mean[0] - b.mean[0];

  test('condenses each chunk as a search by brute force does', async () => {
    const { data } = await run('streamcluster', options);
    const found = rowsOf(data.condensed, 6).map((mean, i) => ({ mean, weight: data.condensedRecords[4 * i] }));
    for (const [group, count] of [100, 100, 50].entries()) {
      const points = matrix(count, 6, (i, d) => Math.fround(blobCoordinate(100 * group + i, d, 5, 0.1)));
      const expected = search(points, Array(count).fill(1), group).sort(byPosition);
      const ours = found.slice(7 * group, 7 * group + 7).filter(({ weight }) => weight > 0);
      expect(ours.sort(byPosition).map(({ weight }) => weight)).toEqual(expected.map(({ weight }) => weight));
      const means = (centres) => centres.flatMap(({ mean }) => mean);
      expect(largestDifference(means(expected), means(ours))).toBeLessThan(1e-6);
    }
  });

  test('recovers the clusters that the stream was made from', async () => {
    const { result } = await run('streamcluster', { ...options, dimensions: 16, maxCentres: 5, minCentres: 5 });
    const planted = range(5).map((blob) => range(options.n).filter((i) => blobOf(i, 5) === blob).length);
    expect(result.weights.sort()).toEqual(planted.sort());
  });
});

test.each([0, 1, 3, 55, 56, 63, 64, 119, 1001])('md5 of %i bytes equals that of node:crypto', async (size) => {
  const { result, data } = await run('md5', { buffers: 3, size });
  const bytes = (array, start, length) => Buffer.from(array.buffer, array.byteOffset + start, length);
  const expected = range(3).map((i) =>
    createHash('md5')
      .update(bytes(data.buffers, i * 4 * Math.ceil(size / 4), size))
      .digest('hex'),
  );
  expect(range(3).map((i) => bytes(data.hashes, 16 * i, 16).toString('hex'))).toEqual(expected);
  expect(result.firstHash).toBe(expected[0]);
});

test.each([
  [1, 1],
  [64, 32],
  [107, 150],
])('jpeg: a %i × %i picture equals what jpeg-js decodes from the same file', async (width, height) => {
  const { result, data } = await run('jpeg', { width, height });
  const rows = rowsOf(data.scan, Math.ceil(width / 16) * 384).map((row) => row.slice(0, row.lastIndexOf(0xff) + 2));
  const file = Uint8Array.from([...data.header, ...rows.flat()]);
  const expected = jpeg.decode(file, { formatAsRGBA: false, tolerantDecoding: false });
  expect([expected.width, expected.height]).toEqual([width, height]);
  // jpeg-js works in fixed point and rounds each component before converting the colours.
  expect(largestDifference(expected.data, data.pixels)).toBeLessThanOrEqual(3);
  expect(result.psnr).toBeGreaterThan(30);
});

test('stream computes the triad', async () => {
  const { data } = await run('stream', { n: 100, block: 32, iterations: 3 });
  expect([...data.a]).toEqual(range(100).map((i) => i + 3 * 0.5 * i));
});

test('pointer-chase visits every link once a lap, out of order', async () => {
  const links = 5000;
  const { result, data } = await run('pointer-chase', { size: 64 * links, laps: 2 });
  const visited = [0];
  while (visited.length <= links) visited.push(data.chain[16 * visited[visited.length - 1]]);
  expect([new Set(visited).size, visited[links]]).toEqual([links, 0]);
  expect(visited.filter((link, i) => link === visited[i - 1] + 1).length).toBeLessThan(links / 100);
  expect(result).toEqual({ loads: 2 * links, sumOfLinks: links * (links - 1) });
});
