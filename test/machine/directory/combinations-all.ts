// The property suite on every allowed combination, variant and setting, which takes too long for the tests:
//   npx tsx test/machine/directory/combinations-all.ts [ONE_IN]
// ONE_IN thins the runs out to one in so many.
import { combinations, problemsOf, programs, resolved, settings, shapes, variantsOf } from './combinations.js';

const oneIn = Number(process.argv[2] ?? 1);
let [tried, runs, failures] = [0, 0, 0];
for (const set of combinations.flatMap(variantsOf)) {
  for (const { shape, protocol, coherence } of settings) {
    const { config } = tried++ % oneIn === 0 ? resolved(shapes[shape], { ...set, protocol }) : {};
    if (!config) continue;
    const [problem] = problemsOf(config, coherence, programs[runs++ % programs.length], 10);
    if (problem && failures++ < 10) console.log(problem, { shape, protocol, coherence, ...set });
  }
}
console.log(`${runs} runs, ${failures} failed`);
process.exitCode = failures > 0 ? 1 : 0;
