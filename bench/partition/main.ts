// The `graph` regime: its partitioner against METIS, how its time grows, and what it gains over NAFT.
import { describeHost } from '../support/measure.js';
import { runSections } from '../support/table.js';
import { cut } from './cut.js';
import { growth } from './growth.js';
import { builtIns, gain, robustness } from './regime.js';

console.log(describeHost());
await runSections({ cut, growth, gain, robustness, 'built-ins': builtIns });
