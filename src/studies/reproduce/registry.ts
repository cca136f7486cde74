import type { Study } from './common/study.js';

/** One line per study. A module loads only when its study runs. */
export const STUDIES: Record<string, () => Promise<{ default: Study }>> = {
  directories: () => import('./directories/directories.js'),
  numa: () => import('./numa/numa.js'),
  placement: () => import('./placement/placement.js'),
  raccd: () => import('./raccd/raccd.js'),
};
