// Visits every reachable state of every explored machine with RaCCD. It takes minutes, so it is no part of `npm test`.
// An argument is an expression that picks some: npm run test:exhaustive -- 'one chip, mesi$'
import { explore, exploredMachines } from './explore.js';

const wanted = new RegExp(process.argv[2] ?? '');
const all = Object.entries(exploredMachines).flatMap(([name, description]) =>
  ['msi', 'mesi', 'mesif'].map((protocol) => ({ title: `${name}, ${protocol}`, description, protocol })),
);
const chosen = all.filter(({ title }) => wanted.test(title));
if (chosen.length === 0) {
  console.error(`${wanted} matches none of:\n${all.map(({ title }) => title).join('\n')}`);
  process.exitCode = 2;
}
for (const { title, description, protocol } of chosen) {
  const { states, problem } = explore(description, protocol, 'raccd');
  console.log(`${title}: ${problem ?? `${states} states, all sound`}`);
  if (problem) process.exitCode = 1;
}
