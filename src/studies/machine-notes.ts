import type { MachineConfig } from '../machine/config/schema.js';
import { loadMachine } from '../machine/files/load.js';
import { exactBytes } from '../support/units.js';

/** Says so if `set` made caches smaller than those of the machine whose name the report bears. */
export async function scalingNotes(source: string | object | undefined, used: MachineConfig): Promise<string[]> {
  // A machine that came through a pipe cannot be read again.
  const base = source === '-' ? undefined : await loadMachine(source).catch(() => undefined);
  const smaller = (['l1', 'l2', 'llc'] as const).flatMap((level) => {
    const [size, full] = [used[level].size, base?.config[level].size ?? 0];
    return size < full ? `${level}.size is ${exactBytes(size)} instead of ${exactBytes(full)}` : [];
  });
  return smaller.length > 0 ? [`Caches are scaled down from those of ${used.name}: ${smaller.join(', ')}.`] : [];
}
