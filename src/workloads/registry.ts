import { checkChoice } from '../support/options.js';
import type { Workload } from './common/workload.js';

/** One line per workload. A module loads only when its workload is asked for. */
const WORKLOADS: Record<string, () => Promise<{ default: Workload }>> = {
  bfs: () => import('./sparse/bfs.js'),
  cg: () => import('./cg.js'),
  'cg-mesh': () => import('./sparse/cg-mesh.js'),
  cholesky: () => import('./dense/cholesky.js'),
  'gauss-seidel': () => import('./stencils/gauss-seidel.js'),
  'integral-histogram': () => import('./integral-histogram.js'),
  jacobi: () => import('./stencils/jacobi.js'),
  jpeg: () => import('./jpeg/jpeg.js'),
  kmeans: () => import('./kmeans.js'),
  knn: () => import('./knn.js'),
  md5: () => import('./md5.js'),
  'pointer-chase': () => import('./probes/pointer-chase.js'),
  'red-black': () => import('./stencils/red-black.js'),
  sharing: () => import('./probes/sharing.js'),
  smi: () => import('./dense/smi.js'),
  'sparse-lu': () => import('./sparse/sparse-lu.js'),
  spmv: () => import('./sparse/spmv.js'),
  stencil: () => import('./stencils/stencil.js'),
  stream: () => import('./probes/stream.js'),
  streamcluster: () => import('./streamcluster/streamcluster.js'),
  worker: () => import('./probes/worker.js'),
};

export const workloadNames: readonly string[] = Object.keys(WORKLOADS);

export async function loadWorkload(name: string): Promise<Workload> {
  checkChoice('workload', name, workloadNames);
  return (await WORKLOADS[name]()).default;
}
