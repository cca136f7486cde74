import type { TaskRegion } from '../../../scheduling/arguments/reader.js';

export type Rows = Pick<TaskRegion, 'address' | 'rows' | 'cols' | 'stride' | 'elementSize'>;

/** Calls `visit` with the address and bytes of each of a region's rows. */
export function forEachRow(region: Rows, visit: (address: number, bytes: number) => void): void {
  const { address, rows, cols, stride, elementSize } = region;
  for (let row = 0; row < rows && cols > 0; row++) visit(address + row * stride * elementSize, cols * elementSize);
}

function overlap(a: TaskRegion, b: TaskRegion): boolean {
  return a.address < b.address + b.length * b.elementSize && b.address < a.address + a.length * a.elementSize;
}

/**
 * The memory that no other task writes, or reads if this one writes it, while this task runs: what RaCCD may register.
 * Other tasks work on `concurrent` and `untracked` data meanwhile, even if this one also names it in another mode,
 * and they fold their copies into a reduction's region. A weak region is only for its children.
 */
export function exclusiveRegions(regions: readonly TaskRegion[]): TaskRegion[] {
  const shared = regions.filter(({ mode }) => mode === 'concurrent' || mode === 'untracked' || mode === 'reduction');
  return regions
    .filter(({ isWeak }) => !isWeak)
    .flatMap((region) => region.copy ?? (shared.some((other) => overlap(region, other)) ? [] : region));
}
