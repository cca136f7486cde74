// Holds this build's reports to another build's, on a wide grid of runs. A change that should alter no result must pass.
// Usage: npm run test:same -- <folder of the other build, or a commit> [expression that picks cases by name]
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

import { buildOf, CACHE, folderWith, ROOT } from '../../../bench/support/builds.js';

const FILES = ['cases.mjs', 'programs.mjs', 'run.mjs'].map((file) => new URL(file, import.meta.url));
const MOST_SHOWN = 12;

function runGrid(build: string, pattern: string, saveAs?: string): Record<string, object> {
  const cwd = folderWith(build, FILES);
  const output = saveAs ?? join(cwd, 'reports.json');
  if (!existsSync(output)) execFileSync(process.execPath, ['run.mjs', pattern, output], { cwd, stdio: 'inherit' });
  // The number that ends a stream's name only tells its source site from the others.
  return JSON.parse(readFileSync(output, 'utf8').replace(/(_Read|_Write)_\d+"/g, '$1"'));
}

/** The order of keys counts, since it is the order of a saved report. */
function firstDifference(theirs: any, ours: any, path: string): string | undefined {
  if (JSON.stringify(theirs) === JSON.stringify(ours)) return undefined;
  if (Object(theirs) !== theirs || Object(ours) !== ours) {
    return `${path}: ${JSON.stringify(theirs)?.slice(0, 200)} became ${JSON.stringify(ours)?.slice(0, 600)}`;
  }
  for (const key of new Set(['crashed', 'refused', ...Object.keys(theirs), ...Object.keys(ours)])) {
    const difference = firstDifference(theirs[key], ours[key], `${path}.${key}`);
    if (difference) return difference;
  }
  return `${path}: the order of keys changed`;
}

const [other, pattern = ''] = process.argv.slice(2);
if (other === undefined) {
  console.error('give the folder of a build, or a commit: npm run test:same -- dce1819');
  process.exit(2);
}
const build = buildOf(other);
const identity = [build, statSync(join(build, 'dist/index.js')).mtimeMs, ...FILES.map((file) => readFileSync(file))];
mkdirSync(CACHE, { recursive: true });
const theirs = runGrid(build, '', join(CACHE, `grid-${createHash('sha1').update(identity.join()).digest('hex')}.json`));
const ours = Object.entries(runGrid(ROOT, pattern));
const problems = ours.flatMap(([name, report]) => {
  const difference = firstDifference('crashed' in report ? {} : theirs[name], report, 'report');
  return difference ? `${name}\n  ${difference}` : [];
});
for (const problem of problems.slice(0, MOST_SHOWN)) console.log(problem);
const refused = ours.filter(([, report]) => 'refused' in report).length;
console.log(`${ours.length} cases, of which ${refused} are refused; ${problems.length} differ.`);
if (problems.length > 0 || ours.length === 0) process.exitCode = 1;
