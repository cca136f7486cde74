// RaCCD with adaptive directory reduction. Caheny, Alvarez, Valero, Moretó and Casas, "Runtime-Assisted Cache Coherence
// Deactivation in Task Parallel Programs", section III-D.
import { AdaptiveStore } from '../../parts/directory/adaptive-store.js';
import type { CoherenceMode } from '../../protocol/coherence-mode.js';
import { raccd } from './raccd.js';

export const raccdWithAdr: CoherenceMode<'raccd+adr'> = {
  ...raccd,
  name: 'raccd+adr',
  unscaled: [...(raccd.unscaled ?? []), 'directory.resizes'],
  refuse: ({ name, directory }) =>
    directory.entries === 'unbounded' &&
    `raccd+adr resizes a finite directory, and ${name} has none; set directory.entries.`,
  store: (shape, replacement, partitions, banks) => new AdaptiveStore(shape, replacement, partitions, banks),
};
