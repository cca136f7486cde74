import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import { UsageError } from '../../support/errors.js';
import { isPlainObject, nest, valueAt } from '../../support/objects.js';
import { sectionOf } from '../config/policy.js';
import { type MachineConfig, type MachineDescription, machineSchema } from '../config/schema.js';
import { refuseIdleKeys } from './idle-keys.js';
import { flatten, policySections, type Settings } from './keys.js';
import { GENERATING_KEYS, generatedTopology, withTopology } from './nodes.js';
import { presetNamed } from './presets.js';
import { seams } from './seams.js';
import { validateMachine } from './validate.js';

/**
 * Fills in and checks a machine. `base` is a preset's name, or an object that may say `extends: <preset>`; a resolved
 * configuration is such an object, and resolves to itself. `set` holds dotted overrides, typed or as text.
 */
export function resolveMachine(
  base: string | MachineDescription = 'raccd-16',
  set: Readonly<Record<string, unknown>> = {},
): MachineConfig {
  if (!isPlainObject(set))
    throw new UsageError("set must be an object of dotted keys, such as { 'l1.size': '64KiB' }.");
  const overrides = flatten(set);
  const config = build(override(settingsOf(base), overrides));
  validateMachine(config);
  for (const seam of seams) seam.assertFits(seam.chosen(config), config);
  refuseIdleKeys(config, overrides.keys());
  return config;
}

function settingsOf(base: string | MachineDescription): Settings {
  if (typeof base === 'string') return settingsOf(presetNamed(base));
  if (!isPlainObject(base))
    throw new UsageError('a machine is the name of a preset, or an object of configuration keys.');
  const { extends: parent, ...own } = base;
  if (parent === undefined) return flatten(own);
  return override(settingsOf(presetNamed(String(parent))), flatten(own));
}

/** A machine's nodes are either listed or generated from a few keys; the later layer decides which. */
function override(base: Settings, layer: Settings): Settings {
  const merged = new Map(base);
  if (layer.has('nodes')) {
    for (const key of ['cores', 'numa.nodes', 'distances']) merged.delete(key);
  } else if (base.has('nodes') && GENERATING_KEYS.some((key) => layer.has(key))) {
    const listed = build(base);
    const generated = generatedTopology(listed);
    const regular = isDeepStrictEqual(generated, { nodes: listed.nodes, distances: listed.distances });
    const key = GENERATING_KEYS.find((name) => layer.has(name) && name !== 'numa.nodesPerModule');
    if (!regular && key) {
      throw new UsageError(
        `${key} cannot change a machine that lists its nodes; edit its nodes and distances instead.`,
      );
    }
    if (regular) {
      merged.set('cores', listed.cores).set('numa.nodes', listed.nodes.length);
      merged.delete('nodes');
      merged.delete('distances');
    }
  }
  for (const [key, value] of layer) merged.set(key, value);
  keepNodeSize(merged, layer);
  return merged;
}

/** On a machine of equal nodes, a layer that gives only the cores or only the nodes means more or fewer such nodes. */
function keepNodeSize(merged: Settings, layer: Settings): void {
  const size = Number(merged.get('numa.coresPerNode'));
  if (!Number.isInteger(size) || size < 1) return;
  const [cores, nodes] = [Number(merged.get('cores')), Number(merged.get('numa.nodes'))];
  if (layer.has('nodes') || (layer.has('cores') && layer.has('numa.nodes'))) {
    if (!layer.has('numa.coresPerNode') && (layer.has('nodes') || cores !== nodes * size)) {
      merged.delete('numa.coresPerNode');
    }
  } else if (layer.has('numa.nodes')) {
    if (nodes >= 1 && Number.isInteger(nodes)) merged.set('cores', nodes * size);
  } else if ((layer.has('cores') || layer.has('numa.coresPerNode')) && cores >= 1 && !merged.has('nodes')) {
    merged.set('numa.nodes', Math.ceil(cores / size));
  }
}

function build(settings: Settings): MachineConfig {
  const given = nest(settings);
  const core = Object.fromEntries(Object.entries(given).filter(([key]) => !policySections.has(key)));
  const config = withTopology(parse(machineSchema, core, ''), settings);
  const sections: Record<string, unknown> = {};
  for (const seam of seams) {
    const section = sectionOf(seam.chosen(config));
    const schema = policySections.get(section);
    if (schema) sections[section] = parse(schema, given[section] ?? {}, `${section}.`);
  }
  const { nodes, distances, ...keys } = config;
  return { ...keys, ...sections, nodes, distances };
}

function parse<Schema extends z.ZodType>(schema: Schema, input: unknown, prefix: string): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const path = issue.path.join('.');
  if (issue.code === 'unrecognized_keys') {
    throw new UsageError(`${prefix}${path}: unknown key "${issue.keys[0]}"; a node has id, cpus and memory.`);
  }
  const value = valueAt(input, path);
  const shown = typeof value === 'number' || typeof value === 'bigint' ? String(value) : JSON.stringify(value);
  if (shown === undefined) throw new UsageError(`${prefix}${path} is missing; give ${issue.message}.`);
  throw new UsageError(`${prefix}${path}: ${shown.slice(0, 60)} is not ${issue.message}.`);
}
