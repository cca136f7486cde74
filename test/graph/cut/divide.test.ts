import fc from 'fast-check';
import { expect, test } from 'vitest';
import { divide } from '../../../src/graph/cut/divide.js';
import { graphOf } from '../../../src/graph/cut/weighted-graph.js';

const range = (n) => Array.from({ length: n }, (_, i) => i);

function partsOf(shares, first = 0) {
  if (shares.length === 1) return { part: first, share: shares[0] };
  const half = shares.length >> 1;
  const halves = [partsOf(shares.slice(0, half), first), partsOf(shares.slice(half), first + half)];
  return { halves, share: halves[0].share + halves[1].share };
}

function split(weights, edges, shares) {
  const [from, to] = [0, 1].map((end) => Int32Array.from(edges, (edge) => edge[end]));
  const costs = Float64Array.from(edges, (edge) => edge[2] ?? 1);
  const effort = { steps: 0 };
  const graph = graphOf(
    weights[0].length,
    Float64Array.from(weights.flat()),
    { count: edges.length, from, to, costs },
    effort,
  );
  const parts = divide(graph, partsOf(shares), 0.03, effort);
  return { parts: [...parts], cut: edges.filter(([a, b]) => parts[a] !== parts[b]).length };
}

const lattice = (side) =>
  range(side * side).flatMap((v) =>
    [v % side < side - 1 && [v, v + 1], v + side < side * side && [v, v + side]].filter(Boolean),
  );

test('cliques that are joined in a ring are cut between the cliques', () => {
  // Vertex v belongs to clique v mod 4.
  const cliques = range(80).flatMap((a) => range(a).flatMap((b) => (a % 4 === b % 4 ? [[a, b]] : [])));
  const { parts, cut } = split(
    range(80).map(() => [1]),
    [...cliques, [0, 1], [1, 2], [2, 3], [3, 0]],
    [1, 1, 1, 1],
  );
  expect(cut).toBe(4);
  expect(new Set(parts).size).toBe(4);
});

test('a square lattice is quartered with a cut near the best, which is twice its side', () => {
  expect(
    split(
      range(1600).map(() => [1]),
      lattice(40),
      [1, 1, 1, 1],
    ).cut,
  ).toBeLessThanOrEqual(1.15 * 80);
});

test('each part gets its share of each kind of weight', () => {
  const shares = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(shares, fc.boolean(), (given, isConnected) => {
      // One kind lies in the upper half of the lattice, and the other in the lower.
      const weights = range(1600).map((v) => (v < 800 ? [1, 0] : [0, 1]));
      const { parts } = split(weights, isConnected ? lattice(40) : [], given);
      const total = given.reduce((a, b) => a + b);
      for (const [part, share] of given.entries()) {
        for (const half of [parts.slice(0, 800), parts.slice(800)]) {
          expect(half.filter((each) => each === part).length).toBeLessThanOrEqual((1.03 * 800 * share) / total + 2);
        }
      }
    }),
    { numRuns: 12 },
  );
});
