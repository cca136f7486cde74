import { spawn } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from '../scratch.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** A scratch folder in which the built package is installed. */
export function project(files = {}) {
  const folder = scratchFolder(files);
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/homenode'));
  return folder;
}

/** Starts the built command in a process group of its own, as a shell does. */
export function start(cwd, ...args) {
  const child = spawn(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args], { cwd, detached: true });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise<any>((done) => child.on('close', (status, signal) => done({ status, signal, ...output })));
  return { child, output, ended };
}

export const homenode = (cwd, ...args) => start(cwd, ...args).ended;
