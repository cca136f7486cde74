// The time and memory of the fifteen runs behind Table 3. Needs a build: npm run build && node bench/validation/table3.mjs
import { availableParallelism } from 'node:os';
import { argv } from 'node:process';
import { fileURLToPath } from 'node:url';
import { REGIMES } from '../../dist/scheduling/policy/scheduling-policy.js';
import { runInProcesses, unwrap } from '../../dist/studies/parallel/processes.js';
import { measure } from '../../dist/studies/reproduce/common/measure.js';
import { PROGRAMS, pointOf } from '../../dist/studies/reproduce/numa/programs.js';
import { formatBytes } from '../../dist/support/units.js';

export async function usageOf(point) {
  await measure(point);
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, bytes: maxRSS * 1024 };
}

if (argv[1] === fileURLToPath(import.meta.url)) {
  const points = PROGRAMS.flatMap((program) => REGIMES.map((regime) => pointOf(program, { regime }, false)));
  const start = performance.now();
  const runs = (await runInProcesses({ module: import.meta.url, name: 'usageOf' }, points)).map(unwrap);
  const wall = (performance.now() - start) / 1000;
  const cpu = runs.reduce((sum, { seconds }) => sum + seconds, 0);
  const peak = Math.max(...runs.map(({ bytes }) => bytes));
  console.log(
    `${runs.length} runs, ${availableParallelism()} at a time: ${wall.toFixed(0)} s (${cpu.toFixed(0)} CPU seconds)`,
  );
  console.log(`The largest takes ${formatBytes(peak)}.`);
}
