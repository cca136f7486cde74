import type { Runtime } from '../../index.js';
import { UsageError } from '../../support/errors.js';
import { integer } from '../common/parameters.js';

/** Node hints, which NAFT follows. Turn stealing off to make them binding. */
export const placement = {
  home: integer(null, 'The node that touches the data first; by default the scheduler chooses', { min: 0 }),
  node: integer(null, 'The node that uses the data; by default the scheduler chooses', { min: 0 }),
};

export function hint(rt: Runtime, name: string, node: number | null): { node?: number } {
  if (node === null) return {};
  if (node >= rt.nodes) throw new UsageError(`${name}: there is no node ${node}; choose from 0 to ${rt.nodes - 1}`);
  return { node };
}
