import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Writes `{ relative path: content }` into a folder that goes away with the current test, and returns the folder. */
export function scratchFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'homenode-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [path, content] of Object.entries<string | Uint8Array>(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

export const scratchFile = (name, content) => join(scratchFolder({ [name]: content }), name);

/** The content as a stream that arrives `size` bytes at a time. */
export async function* inPieces(content, size = 1 << 16) {
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
