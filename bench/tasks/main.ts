// Usage: npm run build && npx tsx bench/tasks/main.ts [section...]. WORKERS sets the thread count; the default is 2.
import { describeHost } from '../support/measure.js';
import { runSections } from '../support/table.js';
import { efficiency } from './efficiency.js';
import { emptyTasks, smallestEfficientTask } from './overhead.js';
import { recursive } from './recursive.js';
import { growth, memory, startAndIdle } from './scale.js';

const workers = Number(process.env.WORKERS ?? 2);

console.log(describeHost());
await runSections({
  empty: () => emptyTasks(workers),
  metg: () => smallestEfficientTask(workers),
  recursive: () => recursive(workers),
  efficiency: () => efficiency(workers),
  growth: () => growth(workers),
  memory: () => memory(workers),
  start: () => startAndIdle(workers),
});
