// The simulator's speed and the accuracy of its shortcuts. Needs a build: npm run build && npx tsx bench/simulation/main.ts
import { describeHost } from '../support/measure.js';
import { runSections } from '../support/table.js';
import { footprintAgainstExact, sampledAgainstWhole } from './accuracy.js';
import { againstCachegrind, fullSize, longerRun, manyCores } from './speed.js';

console.log(describeHost());
await runSections({
  cachegrind: againstCachegrind,
  cores: manyCores,
  length: longerRun,
  'full-size': fullSize,
  sampling: sampledAgainstWhole,
  footprint: footprintAgainstExact,
});
