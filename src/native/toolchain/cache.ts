import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

export function hashOf(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 40);
}

function usualFolder(): string {
  const { XDG_CACHE_HOME: named, LOCALAPPDATA: windows } = process.env;
  if (named && isAbsolute(named)) return named;
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches');
  return (process.platform === 'win32' && windows) || join(homedir(), '.cache');
}

/**
 * Files that are slow to make, under the user's cache folder. A file is named by the hash of its content, so damage shows,
 * and a second file leads from a key to that name. Both appear by a rename, so any number of processes may write at
 * once. Whatever goes wrong, the cache only seems empty.
 */
export class Cache {
  /** Undefined if there is none, or if someone else could put code in it. */
  readonly folder: string | undefined;

  constructor() {
    try {
      const folder = join(usualFolder(), 'homenode');
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      const { uid, mode } = statSync(folder);
      const isPrivate = !process.getuid || (uid === process.getuid() && (mode & 0o022) === 0);
      this.folder = isPrivate ? folder : undefined;
    } catch {
      this.folder = undefined;
    }
  }

  find(key: string): { file: string; content: Buffer } | undefined {
    if (!this.folder) return undefined;
    try {
      const name = readFileSync(join(this.folder, `${hashOf(key)}.key`), 'latin1');
      if (!/^[0-9a-f]{40}\.\w+$/.test(name)) return undefined;
      const file = join(this.folder, name);
      const content = readFileSync(file);
      return name.startsWith(hashOf(content)) ? { file, content } : undefined;
    } catch {
      return undefined;
    }
  }

  /** Gives the file, if it could be written. */
  keep(key: string, content: string | Uint8Array, extension: string): string | undefined {
    const name = `${hashOf(content)}.${extension}`;
    const file = this.write(name, content);
    return file && this.write(`${hashOf(key)}.key`, name) && file;
  }

  private write(name: string, content: string | Uint8Array): string | undefined {
    if (!this.folder) return undefined;
    const [draft, file] = [join(this.folder, `${randomUUID()}.draft`), join(this.folder, name)];
    try {
      try {
        writeFileSync(draft, content, { mode: 0o700 });
        renameSync(draft, file);
        return file;
      } finally {
        rmSync(draft, { force: true });
      }
    } catch {
      return undefined;
    }
  }
}
