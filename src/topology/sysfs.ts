import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseIdList } from './cpu-list.js';

export const NODES = 'sys/devices/system/node';
export const CPUS = 'sys/devices/system/cpu';

/** Reads the kernel's small files under `root`. Containers hide many of them, so a missing one is no error. */
export class SystemFiles {
  constructor(private readonly root: string) {}

  text(path: string): string | undefined {
    try {
      return readFileSync(join(this.root, path), 'utf8').trim();
    } catch {
      return undefined;
    }
  }

  ids(path: string): number[] | undefined {
    const text = this.text(path);
    return text === undefined ? undefined : parseIdList(text);
  }
}
