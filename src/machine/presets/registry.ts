import { unknownName } from '../../support/errors.js';
import type { MachineDescription } from '../config/schema.js';
import { bullionS } from './bullion-s.js';
import { chiplet8 } from './chiplet-8.js';
import { controllers4 } from './controllers-4.js';
import { flat } from './flat.js';
import { mapping4x2 } from './mapping-4x2.js';
import { multiGpu4 } from './multi-gpu-4.js';
import { raccd16 } from './raccd-16.js';

const all = [raccd16, bullionS, flat, mapping4x2, controllers4, multiGpu4, chiplet8];

export const presets: ReadonlyMap<string, MachineDescription> = new Map(
  all.map((preset) => [String(preset.name), preset]),
);

export function presetNamed(name: string): MachineDescription {
  const preset = presets.get(name.toLowerCase());
  if (preset === undefined) throw unknownName('machine', name, presets.keys());
  return preset;
}
