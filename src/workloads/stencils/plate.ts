/** The problem that the three stencils solve: heat in a plate whose edge cells keep their temperature. */
import { noise } from '../common/data.js';
import { digest } from '../common/digest.js';
import { integer } from '../common/parameters.js';

export const n = integer(256, 'Cells along a side of the grid');
export const iterations = integer(10, 'Sweeps over the grid', { min: 0 });

/** The top edge is hot; the rest is random. */
export function initialHeat(row: number, column: number): number {
  return row === 0 ? 1 : noise(row, column);
}

export function summarise(cells: number, ...arrays: Float64Array[]): { mean: number; digest: string } {
  let sum = 0;
  for (const array of arrays) for (let i = 0; i < array.length; i++) sum += array[i];
  return { mean: sum / cells, digest: digest(...arrays) };
}
