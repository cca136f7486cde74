// The simulator's speed and the accuracy of its shortcuts. Needs a build: npm run build && npx tsx bench/simulation/main.ts
// Arguments pick sections. HOMENODE_BENCH_BASE names another commit or build to compare with, and HOMENODE_BENCH_ROUNDS
// sets the rounds of those comparisons.
import { describeHost } from '../support/measure.js';
import { runSections } from '../support/table.js';
import { footprintAgainstExact, sampledAgainstWhole, sampledDrawnPrograms } from './accuracy.js';
import { gather, presets, stencil, table3, watching } from './peers.js';
import { fullSize, longerRun, manyCores } from './speed.js';

console.log(describeHost());
await runSections({
  stencil,
  gather,
  table3,
  watching,
  presets,
  cores: manyCores,
  length: longerRun,
  'full-size': fullSize,
  sampling: sampledAgainstWhole,
  accuracy: sampledDrawnPrograms,
  footprint: footprintAgainstExact,
});
