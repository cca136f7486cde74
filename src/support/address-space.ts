import { readFileSync } from 'node:fs';

function figureIn(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(file, 'utf8'))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    // Only Linux has these files.
    return undefined;
  }
}

/** The bytes that the process may still reserve under `ulimit -v`; infinite without such a limit. */
export function freeAddressSpace(): number {
  const limit = figureIn('/proc/self/limits', /^Max address space +(\d+)/m);
  if (limit === undefined) return Number.POSITIVE_INFINITY;
  return limit - 1024 * (figureIn('/proc/self/status', /^VmSize:\s+(\d+) kB/m) ?? 0);
}
