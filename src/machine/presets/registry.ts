import { unknownName } from '../../support/errors.js';
import type { MachineDescription } from '../config/schema.js';
import { bullionS } from './bullion-s.js';
import { flat } from './flat.js';
import { raccd16 } from './raccd-16.js';

const all = [raccd16, bullionS, flat];

export const presets: ReadonlyMap<string, MachineDescription> = new Map(
  all.map((preset) => [String(preset.name), preset]),
);

export function presetNamed(name: string): MachineDescription {
  const preset = presets.get(name.toLowerCase());
  if (preset === undefined) throw unknownName('machine', name, presets.keys());
  return preset;
}
