import { unknownName } from '../../../support/errors.js';
import type { CoherenceMode } from '../../protocol/coherence-mode.js';
import { raccdWithAdr } from './adr.js';
import { privatePages } from './private-pages.js';
import { raccd } from './raccd.js';

const full: CoherenceMode<'full'> = { name: 'full' };

const modes = [full, privatePages, raccd, raccdWithAdr];

export type Coherence = (typeof modes)[number]['name'];
export const coherenceModes: readonly CoherenceMode[] = modes;
export const COHERENCE_MODES: readonly Coherence[] = modes.map(({ name }) => name);

export function coherenceNamed(name: string): CoherenceMode {
  const mode = coherenceModes.find((each) => each.name === name);
  if (mode === undefined) throw unknownName('coherence mode', name, COHERENCE_MODES);
  return mode;
}
