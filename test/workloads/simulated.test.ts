import { describe, expect, test } from 'vitest';
import { createRuntime } from '../../src/index.js';
import { measure } from '../../src/studies/reproduce/common/measure.js';
import { loadWorkload } from '../../src/workloads/registry.js';
import { onThreads } from './harness.js';

const threads = onThreads({ blas: 'js' });

/** Sizes that no block divides, so that every edge case runs. */
const SMALL = {
  cg: { n: 6, block: 50 },
  'cg-mesh': { patches: 2, side: 3, iterations: 2 },
  cholesky: { n: 30, tile: 9 },
  'gauss-seidel': { n: 37, block: 16, iterations: 2 },
  'integral-histogram': { n: 20, block: 8, bins: 5 },
  jacobi: { n: 37, block: 8, iterations: 3 },
  jpeg: { width: 40, height: 35 },
  kmeans: { n: 200, dimensions: 5, block: 64 },
  knn: { n: 100, queries: 40, block: 16 },
  md5: { buffers: 3, size: 1001 },
  'pointer-chase': { size: 64 * 2500 },
  'red-black': { n: 37, block: 8, iterations: 2 },
  smi: { n: 30, tile: 9 },
  'sparse-lu': { blocks: 7, tile: 5 },
  stencil: { tiles: 3, tile: 5, iterations: 3 },
  stream: { n: 1000, block: 300 },
  streamcluster: { n: 150, chunk: 100, dimensions: 8, minCentres: 2, maxCentres: 4, candidates: 3, block: 40, runs: 3 },
};

const TWO_MODULES = {
  extends: 'bullion-s',
  cores: 8,
  numa: { nodes: 4 },
  l1: { size: '1KiB' },
  l2: { size: '2KiB' },
  llc: { size: '10KiB' },
};

async function simulate(name, params, options) {
  const rt = await createRuntime({ backend: 'sim', machine: TWO_MODULES, ...options });
  try {
    return { result: await (await loadWorkload(name))(rt, params), report: rt.report() as any };
  } finally {
    await rt.close();
  }
}

describe.each(Object.entries(SMALL))('%s', (name, params) => {
  test('gives the bits that threads give, however it is initialised, and no finding', async () => {
    const { result, report } = await simulate(name, params, { check: true, coherence: 'raccd' });
    expect(report.findings).toEqual([]);
    expect(result).toEqual((await threads(name, { ...params, init: 'serial' })).result);
  });

  test('runs without values, and one task initialises when asked to', async () => {
    const options = { machine: TWO_MODULES, fidelity: 'footprint' } as const;
    const serial = await measure({ workload: name, params: { ...params, init: 'serial' }, options });
    const { result, report } = await simulate(name, params, options);
    expect(result).toBeNull();
    expect(serial.before.tasks).toBe(1);
    expect(serial.after.tasks).toBeLessThan(report.tasks);
  });
});
