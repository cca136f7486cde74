import { expect, test } from 'vitest';
import {
  alewifeLatencies,
  cenjuLatencies,
  otherLatencies,
} from '../../../src/studies/reproduce/directories/latencies.js';
import { smartHandlersTable } from '../../../src/studies/reproduce/directories/smart.js';
import { workerTable } from '../../../src/studies/reproduce/directories/worker.js';

test('WORKER has the published 1s, and the published order but for two cells', () => {
  const { ones, wrongOnes, swapped } = workerTable();
  expect([ones, wrongOnes]).toEqual([13, 0]);
  expect(swapped).toEqual(['H1 LACK over H1 at 2 readers', 'H8 over H5 at 10 readers']);
});

test('the latency tables of Alewife and Cenju-4 are within 5%', () => {
  const figures = [...alewifeLatencies(), ...cenjuLatencies([16, 128])];
  expect(figures).toHaveLength(22);
  expect(figures.filter(({ published, ours }) => !(Math.abs(ours / published - 1) < 0.05))).toEqual([]);
  const cleanLoads = figures.filter(({ label }) => /private|clean|^Load, remote$/.test(label));
  for (const { published, ours } of cleanLoads) expect(ours).toBeCloseTo(published, 6);
});

test("a multicast spares Cenju-4's home a send for each sharer, and a remote read takes JUMP-1 152 clocks and its hops", () => {
  const [multicast, unicast, read] = otherLatencies(128);
  expect(unicast.ours - multicast.ours).toBeCloseTo(126 * 28 * 5, 6);
  expect(read.ours).toBe(152 + 5 * 4);
});

test('adaptive broadcast and PRODO each win back some of what five pointers lose', () => {
  const speed = Object.fromEntries(smartHandlersTable().rows.map(([name, , ours]) => [name, ours]));
  for (const name of ['Adaptive broadcast', 'PRODO']) {
    const rising = [speed.H5, speed[name], speed[`${name}, traps off`], 1];
    expect(rising.every((value, index) => index === 0 || value > rising[index - 1])).toBe(true);
  }
});
