// Follows each page as a reader would, in a folder where the built package is installed. See blocks.ts for the marks.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { runsLongTests } from '../long.js';
import { scratchFolder } from '../scratch.js';
import { applyDiff, blocksOf, commandsOf, firstMissing } from './blocks.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const LONG_PAGES = ['README.md', 'docs/tutorial.md'];
const PAGES = [
  ...LONG_PAGES,
  'docs/tasks.md',
  'docs/linear-algebra.md',
  'docs/native-loops.md',
  'docs/profiling.md',
  'docs/command-line.md',
  'docs/reports.md',
];
const blocksIn = (page) => blocksOf(readFileSync(join(ROOT, page), 'utf8'));
const programsIn = (page) => blocksIn(page).filter(({ language, mark }) => language === 'ts' && mark !== 'fragment');

function project(files = {}) {
  const folder = scratchFolder({ 'package.json': '{ "type": "module" }', ...files });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/homenode'));
  cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });
  return folder;
}

function shell(cwd, command, expectedStatus = 0) {
  const PATH = [join(ROOT, 'node_modules/.bin'), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, HOMENODE: join(ROOT, 'dist/cli/main.js') };
  const script = `homenode() { node "$HOMENODE" "$@"; }\n${command}`;
  const { status, stdout, stderr } = spawnSync('sh', ['-c', script], { cwd, env, encoding: 'utf8', timeout: 600_000 });
  expect(status, `${command}\n${stdout}${stderr}`).toBe(expectedStatus);
  return stdout;
}

test.for(PAGES)('%s runs, and prints what it quotes', { timeout: 900_000 }, (page, { skip }) => {
  skip(LONG_PAGES.includes(page) && !runsLongTests);
  const folder = project();
  const unused = new Map<string, string>();
  /** Of the shell block just before. */
  let output: string | undefined;
  for (const { mark, value, language, text, name, line } of blocksIn(page)) {
    const before = output;
    output = undefined;
    if (mark === 'fragment' || (mark === 'slow' && !runsLongTests)) continue;
    if (language === 'ts') {
      expect(name, `${page}:${line}: name this program, or mark it as a fragment`).toBeDefined();
      writeFileSync(join(folder, name), text);
      for (const other of unused.keys()) if (text.includes(`./${other.replace(/ts$/, 'js')}`)) unused.delete(other);
      unused.set(name, text);
    } else if (mark === 'edit') {
      writeFileSync(join(folder, name), applyDiff(readFileSync(join(folder, name), 'utf8'), text));
    } else if (language === 'sh') {
      for (const command of commandsOf(text)) {
        output = (output ?? '') + shell(folder, command, mark === 'exit' ? Number(value) : 0);
        for (const word of command.split(' ')) unused.delete(word);
      }
    } else if (language === 'text' && before !== undefined) {
      expect(firstMissing(text, before), `${page}:${line} quotes a line that is not in:\n${before}`).toBeUndefined();
    }
  }
  for (const [name, text] of unused) {
    shell(folder, text.includes('export default') ? `homenode run ${name} --workers 2` : `tsx ${name}`);
  }
});

test('the programs type-check', () => {
  const files = PAGES.flatMap((page, index) => programsIn(page).map(({ name, text }) => [`${index}/${name}`, text]));
  expect(files.length).toBeGreaterThan(5);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'ES2022',
    module: 'NodeNext',
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
  };
  const tsconfig = JSON.stringify({ compilerOptions, files: files.map(([name]) => name) });
  shell(project({ ...Object.fromEntries(files), 'tsconfig.json': tsconfig }), 'tsc');
});

test('a quotation fails on another word, place, result or order, and on a figure that is far off', () => {
  const output = 'a.ts:14: slow\nCycles   1,000\nResult: 100\n';
  expect(firstMissing('a.ts:14: slow\n…\nCycles 1,100\nResult: 100', output)).toBeUndefined();
  for (const wrong of ['a.ts:14: fast', 'a.ts:15: slow', 'Cycles 2,000', 'Result: 101', 'Result: 100\nCycles 1,000']) {
    expect(firstMissing(wrong, output)).toBeDefined();
  }
});
