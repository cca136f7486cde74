import type { Program, Setting } from './trials.js';

/** What the data, the shared caches and the TLBs of the CPU machines are divided by. */
export function shrinkOf(quick: boolean): number {
  return quick ? 16 : 4;
}

export function cpuSetting(machine: 'mapping-4x2' | 'controllers-4', quick: boolean): Setting {
  const llcSize = machine === 'mapping-4x2' ? 2 ** 20 : 2 ** 21;
  return { machine, set: { 'llc.size': llcSize / shrinkOf(quick), 'tlb.entries': 64 / shrinkOf(quick) } };
}

/** Each has more data than the machine can cache, or its TLBs map. */
export function cpuPrograms(
  quick: boolean,
): Record<'jacobi' | 'serialJacobi' | 'blocks' | 'mixed' | 'stream', Program> {
  const shrink = shrinkOf(quick);
  const jacobi = { n: 640 / Math.sqrt(shrink), block: 40 / Math.sqrt(shrink), iterations: 6 };
  const sharing = { size: (768 * 1024) / shrink, passes: 2, init: 'serial' };
  return {
    jacobi: { label: 'jacobi', workload: 'jacobi', params: jacobi },
    serialJacobi: { label: 'jacobi, serial start', workload: 'jacobi', params: { ...jacobi, init: 'serial' } },
    stream: {
      label: 'stream, serial start',
      workload: 'stream',
      params: { n: 2 ** 18 / shrink, block: 2 ** 13 / shrink, iterations: 8, init: 'serial' },
    },
    blocks: { label: 'private blocks, serial start', workload: 'sharing', params: { ...sharing, rounds: 10 } },
    mixed: {
      label: 'mixed sharing, serial start',
      workload: 'sharing',
      params: { ...sharing, pattern: 'mixed', size: sharing.size / 2, rounds: 6 },
    },
  };
}

export function sharingOnGpus(pattern: string, quick: boolean): Program {
  // Write-shared pages see few accesses in a round.
  const rounds = (pattern === 'write-shared' ? 8 : 1) * (quick ? 2 : 4);
  const params = { pattern, size: quick ? '16KiB' : '32KiB', tasks: quick ? 1 : 2, passes: 8, rounds };
  return { label: pattern, workload: 'sharing', params, cold: true };
}

export function sparsePrograms(quick: boolean): Record<'banded' | 'scattered' | 'bfs', Program> {
  const shape = quick ? { n: 8192, block: 128 } : { n: 32768, block: 512 };
  return {
    banded: { label: 'spmv, banded', workload: 'spmv', params: { ...shape, band: shape.block / 2 }, cold: true },
    scattered: { label: 'spmv, scattered', workload: 'spmv', params: { ...shape, band: shape.n }, cold: true },
    bfs: { label: 'bfs', workload: 'bfs', params: { ...shape, band: shape.n / 8 }, cold: true },
  };
}
