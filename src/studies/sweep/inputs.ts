import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { userConditions } from '../../support/resolution/settings.js';

/** The SHA-256 of each file that a result depends on, by path. */
export type Digests = Record<string, string>;

export const digestText = (text: string): string => createHash('sha256').update(text).digest('hex');

export async function digestFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

export function filesUnder(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' });
  return names
    .map((name) => join(path, name))
    .filter(isFile)
    .sort();
}

/**
 * Stands for this package's version, and also tells apart two builds that bear the same number. Node's conditions are
 * part of it, since they may bind the same files to other imports.
 */
export async function packageDigest(): Promise<string> {
  const self = fileURLToPath(import.meta.url);
  const root = resolve(dirname(self), '../..');
  const files = [join(root, '../package.json'), ...filesUnder(root).filter((f) => extname(f) === extname(self))];
  const digests: string[] = [];
  for (const file of files) digests.push(await digestFile(file));
  return digestText([...digests, ...userConditions()].join());
}

/** A result computed from an edited file must not be stored under the old content's key. */
export async function checkUnchanged(digests: Digests): Promise<void> {
  for (const [path, digest] of Object.entries(digests)) {
    if (!isFile(path) || (await digestFile(path)) !== digest) {
      throw new Error(`${path} changed while the sweep ran; run the sweep again`);
    }
  }
}
