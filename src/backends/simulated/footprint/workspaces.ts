import { HEAP_ADDRESS, HEAP_BYTES } from '../../../scheduling/memory/heap.js';
import { UsageError } from '../../../support/errors.js';
import { formatBytes } from '../../../support/units.js';
import type { SweptRegion } from './sweep.js';

/**
 * The buffer that each worker keeps for the kernels that declare a `workspace`. The buffers lie where scratch storage does
 * when kernels run, and their pages are placed like any others.
 */
export class Workspaces {
  private readonly buffers: { address: number; lines: number }[] = [];
  private used = 0;

  constructor(private readonly lineSize: number) {}

  regionOf(worker: number, bytes: number): SweptRegion {
    const { lineSize, buffers } = this;
    const lines = Math.ceil(bytes / lineSize);
    const held = buffers[worker]?.lines ?? 0;
    if (held < lines) buffers[worker] = this.allocate(Math.max(lines, 2 * held));
    // Its elements are whole lines, since the accesses that hit it are not declared.
    return {
      mode: 'out',
      address: buffers[worker].address,
      elementSize: lineSize,
      rows: 1,
      cols: lines,
      stride: lines,
    };
  }

  private allocate(lines: number): { address: number; lines: number } {
    const address = HEAP_ADDRESS + this.used;
    this.used += lines * this.lineSize;
    if (this.used <= HEAP_BYTES) return { address, lines };
    throw new UsageError(
      `the workspaces of all workers take more than ${formatBytes(HEAP_BYTES)}; declare a smaller cost.workspace, or use fewer workers.`,
    );
  }
}
