import { unknownName } from '../../../support/errors.js';
import type { MachineDescription } from '../../config/schema.js';
import { alewife } from './alewife.js';
import { allarm16 } from './allarm-16.js';
import { bullionS } from './bullion-s.js';
import { cenju4 } from './cenju-4.js';
import { chiplet8 } from './chiplet-8.js';
import { controllers4 } from './controllers-4.js';
import { flat } from './flat.js';
import { jump1 } from './jump-1.js';
import { mapping4x2 } from './mapping-4x2.js';
import { multiGpu4 } from './multi-gpu-4.js';
import { origin2000 } from './origin-2000.js';
import { raccd16 } from './raccd-16.js';

const all = [
  raccd16,
  bullionS,
  flat,
  alewife,
  origin2000,
  cenju4,
  jump1,
  allarm16,
  mapping4x2,
  controllers4,
  multiGpu4,
  chiplet8,
];

export const presets: ReadonlyMap<string, MachineDescription> = new Map(
  all.map((preset) => [String(preset.name), preset]),
);

export function presetNamed(name: string): MachineDescription {
  const preset = presets.get(name.toLowerCase());
  if (preset === undefined) throw unknownName('machine', name, presets.keys());
  return preset;
}
