import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Runs one of the measurements in probe.mjs. */
export async function probe(name: string, ...args: (string | number)[]): Promise<number> {
  const script = fileURLToPath(new URL('./probe.mjs', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [script, name, ...args.map(String)]);
  return Number(stdout);
}
