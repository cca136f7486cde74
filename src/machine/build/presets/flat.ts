import type { MachineDescription } from '../../config/schema.js';

export const flat: MachineDescription = {
  name: 'flat',
  description:
    'The textbook multiprocessor: cores with one private cache each, no shared cache, no address translation, and a directory that never evicts and hears of every eviction. All values are ours.',
  cores: 4,
  l1: { size: '32KiB', ways: 8 },
  directory: { entries: 'unbounded', cleanEvictions: 'notify' },
};
