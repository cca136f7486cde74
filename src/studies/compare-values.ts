import { z } from 'zod';
import { FIDELITIES } from '../backends/simulated/options.js';
import { configFields } from '../machine/build/keys.js';
import { seams } from '../machine/build/seams.js';
import { COHERENCE_MODES } from '../machine/policies/coherence/registry.js';
import { loadMachine } from '../machine-files/load.js';
import { REGIMES, STEAL_REACHES } from '../scheduling/policy/scheduling-policy.js';
import { UsageError } from '../support/errors.js';
import { valueAt } from '../support/objects.js';
import { exactBytes } from '../support/units.js';
import { readHostTopology } from '../topology/host.js';
import type { RunOptions } from './run.js';

const USUAL_VALUES = new Map<string, readonly unknown[]>([
  ['regime', REGIMES],
  ['coherence', COHERENCE_MODES],
  ['fidelity', FIDELITIES],
  ['steal.reach', STEAL_REACHES],
  ['directory.ratio', [1, 4, 16, 64, 256]],
  ...seams.map(({ key, policies }) => [key, policies.map(({ name }) => name)] as const),
]);

const SCALES = [1 / 4, 1 / 2, 1, 2, 4];
const MOST_DOUBLINGS = 6;

/** The last few powers of two below `most`, and `most`. */
function doublingUpTo(most: number): number[] {
  const powers = Array.from({ length: Math.ceil(Math.log2(most)) }, (_, power) => 2 ** power);
  return [...powers, most].slice(-MOST_DOUBLINGS);
}

/** What to compare when only the key is given: every choice, or for a number some steps around the machine's own. */
export async function usualValues(key: string, options: RunOptions): Promise<readonly unknown[]> {
  const usual = USUAL_VALUES.get(key);
  if (usual) return usual;
  if (key === 'workers' && options.backend === 'threads') return doublingUpTo(readHostTopology().parallelism);
  const { config } = await loadMachine(options.machine, options.set);
  if (key === 'workers') return doublingUpTo(config.cores * config.core.threads);

  const field = configFields.get(key);
  const schema = field && z.toJSONSchema(field, { unrepresentable: 'any' });
  const own = valueAt(config, key);
  if (schema?.enum) return schema.enum;
  if (schema?.type === 'boolean') return [false, true];
  if (!field || typeof own !== 'number' || own === 0) {
    throw new UsageError(`give the values of ${key} to compare, as in --by ${key}=A,B,C`);
  }
  const values = SCALES.map((scale) => own * scale).filter((value) => field.safeParse(value).success);
  return schema?.unit === 'bytes' ? values.map(exactBytes) : values;
}
