import { existsSync, statSync } from 'node:fs';
import type { MachineConfig } from '../machine/config/schema.js';
import { loadMachine } from '../machine-files/load.js';
import { exactBytes } from '../support/units.js';

/** Whether the machine comes through a pipe, which can be read only once. */
export const isPiped = (source: unknown): boolean =>
  source === '-' || (typeof source === 'string' && existsSync(source) && statSync(source).isFIFO());

/** A machine that can be read again: the source itself, or what came through its pipe. */
export async function readIfPiped(
  source: string | object | undefined,
): Promise<{ machine: string | object | undefined; assumptions: readonly string[] }> {
  if (!isPiped(source)) return { machine: source, assumptions: [] };
  const { config, assumptions } = await loadMachine(source);
  return { machine: config, assumptions };
}

/** Says so if `set` made caches smaller than those of the machine whose name the report bears. */
export async function scalingNotes(source: string | object | undefined, used: MachineConfig): Promise<string[]> {
  const base = await loadMachine(source).catch(() => undefined);
  const smaller = (['l1', 'l2', 'llc'] as const).flatMap((level) => {
    const [size, full] = [used[level].size, base?.config[level].size ?? 0];
    return size < full ? `${level}.size is ${exactBytes(size)} instead of ${exactBytes(full)}` : [];
  });
  return smaller.length > 0 ? [`Caches are scaled down from those of ${used.name}: ${smaller.join(', ')}.`] : [];
}
