// Visits every reachable state of every explored machine with RaCCD. It takes minutes, so it is no part of `npm test`.
import { explore, exploredMachines } from './explore.js';

for (const [name, description] of Object.entries(exploredMachines)) {
  for (const protocol of ['msi', 'mesi', 'mesif']) {
    const { states, problem } = explore(description, protocol, 'raccd');
    console.log(`${name}, ${protocol}: ${problem ?? `${states} states, all sound`}`);
    if (problem) process.exitCode = 1;
  }
}
