// npm run bench [-- group [section...]]. Each group runs in a process of its own, so that none warms up another.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const entryOf = (group: string): string => fileURLToPath(new URL(`${group}/main.ts`, import.meta.url));
const groups = readdirSync(new URL('.', import.meta.url)).filter((name) => existsSync(entryOf(name)));
const [chosen, ...rest] = process.argv.slice(2);

if (chosen !== undefined && !groups.includes(chosen)) {
  console.error(`unknown group "${chosen}"; choose from: ${groups.join(', ')}`);
  process.exit(2);
}
for (const group of chosen === undefined ? groups.toReversed() : [chosen]) {
  console.log(`\n## ${group}\n`);
  const { status } = spawnSync(process.execPath, [...process.execArgv, entryOf(group), ...rest], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = status ?? 1;
}
