import { randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { UsageError } from './errors.js';

const CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EEXIST: 'a file is in the way',
  EISDIR: 'it is a folder',
  ENAMETOOLONG: 'the name is too long',
  ENOENT: 'its folder does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of the path is not a folder',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
};

export function cannotWrite(path: string, error: unknown): UsageError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new UsageError(`cannot write ${path}: ${CAUSES[code] ?? message}`);
}

/** Refuses a path that a write would fail on, so that a long run is not lost at its end. Touches nothing. */
export function checkWritable(path: string): void {
  if (path === '') throw new UsageError('the name of an output file is empty');
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory() || /[\\/]$/.test(path)) throw { code: 'EISDIR' };
    if (stats) accessSync(path, constants.W_OK);
    if (stats && !stats.isFile()) return;
    const folder = dirname(resolve(path));
    if (!statSync(folder).isDirectory()) throw { code: 'ENOTDIR' };
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

/** A reader sees the old content or all of the new, whenever the writer is killed. */
export async function writeAtomically(path: string, content: string | Iterable<string>): Promise<void> {
  let temporary: string | undefined;
  try {
    // A device or a pipe must be written to, and a link written through, rather than replaced.
    const exists = existsSync(path);
    if (exists && !statSync(path).isFile()) return await writeFile(path, content);
    const target = exists ? realpathSync(path) : path;
    temporary = join(dirname(target), `.${randomUUID()}.tmp`);
    const file = await open(temporary, 'wx');
    try {
      await writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } catch (error) {
    if (temporary) await rm(temporary, { force: true }).catch(() => {});
    throw (error as NodeJS.ErrnoException).syscall ? cannotWrite(path, error) : error;
  }
}
