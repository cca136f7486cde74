import { readFileSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    // A part of the path is a file, or may not be read.
    return false;
  }
}

/** The files of this name in a folder and above it, nearest first. */
export function* filesAbove(folder: string, name: string): Generator<string, undefined> {
  for (let at = folder; ; at = dirname(at)) {
    if (isFile(join(at, name))) yield join(at, name);
    if (dirname(at) === at) return;
  }
}

const moduleFolders = new Map<string, boolean>();

/** Whether the nearest package.json says `"type": "module"`. */
export function isInModulePackage(file: string): boolean {
  const folder = dirname(file);
  if (!moduleFolders.has(folder)) {
    const [manifest] = filesAbove(folder, 'package.json');
    const text = manifest === undefined ? '{}' : readFileSync(manifest, 'utf8').replace(/^\uFEFF/, '');
    moduleFolders.set(folder, JSON.parse(text)?.type === 'module');
  }
  return moduleFolders.get(folder) === true;
}

/** The folder of the installed package that holds a file, if one does. */
export function installedPackageOf(file: string): string | undefined {
  const parts = file.split(sep);
  const at = parts.lastIndexOf('node_modules');
  return at < 0 ? undefined : parts.slice(0, at + (parts[at + 1]?.startsWith('@') ? 3 : 2)).join(sep);
}
