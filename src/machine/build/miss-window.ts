import { MissWindow } from '../parts/core/miss-window.js';
import { Prefetcher } from '../parts/core/prefetcher.js';
import type { MachineContext } from '../protocol/context.js';

export function buildMissWindow({ config, clocks }: MachineContext, factor: number): MissWindow {
  const { kind } = config.prefetch;
  const prefetcher = kind === 'stream' ? new Prefetcher(clocks, config.prefetch, factor) : kind;
  return new MissWindow(clocks, config.core.outstanding, prefetcher, factor);
}
