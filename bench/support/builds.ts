import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));
/** Builds of other commits and their saved results. It may be deleted at any time. */
export const CACHE = join(ROOT, '.cache');

/** The folder of another build: the one given, or one made from a commit of this repository, with today's packages. */
export function buildOf(folderOrCommit: string): string {
  if (existsSync(join(folderOrCommit, 'dist/index.js'))) return resolve(folderOrCommit);
  const found = spawnSync('git', ['rev-parse', '--verify', `${folderOrCommit}^{commit}`], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  if (found.status !== 0) throw new Error(`"${folderOrCommit}" is neither the folder of a build nor a commit`);
  const commit = found.stdout.trim();
  const folder = join(CACHE, commit);
  if (existsSync(folder)) return folder;
  const partial = `${folder}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  const input = execFileSync('git', ['archive', commit, 'src', 'package.json', 'tsconfig.json'], {
    cwd: ROOT,
    maxBuffer: 2 ** 28,
  });
  execFileSync('tar', ['-x', '-C', partial], { input });
  symlinkSync(join(ROOT, 'node_modules'), join(partial, 'node_modules'));
  execFileSync(join(ROOT, 'node_modules/.bin/tsc'), ['-p', partial], { stdio: 'inherit' });
  renameSync(partial, folder);
  return folder;
}

/** A folder with copies of some programs, in which `homenode` is the given build. It lasts as long as this process. */
export function folderWith(build: string, programs: readonly URL[]): string {
  const folder = mkdtempSync(join(tmpdir(), 'homenode-build-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(build, join(folder, 'node_modules', 'homenode'));
  for (const path of programs.map((url) => fileURLToPath(url))) cpSync(path, join(folder, basename(path)));
  return folder;
}
