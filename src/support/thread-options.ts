import type { WorkerOptions } from 'node:worker_threads';
import { freeAddressSpace } from './address-space.js';
import { UsageError } from './errors.js';
import { hasSynchronousHooks, loadingSettings, shareLoadingSettings, userConditions } from './resolution/settings.js';

const MIB = 2 ** 20;

/** For compiled code, under a limit on the address space. V8 would reserve 512 MiB for each thread. */
const CODE_MIB = 32;
/** What such a thread reserves in all, as measured on Node 20 to 26 for x64, rounded up. */
const THREAD_BYTES = (Number.parseInt(process.versions.node, 10) > 22 ? 448 : 160) * MIB;
/** The same for a loader's own thread, which cannot be configured. */
const LOADER_BYTES = 640 * MIB;
/** The rest is left for the program's arrays. */
const SHARE_FOR_THREADS = 0.75;

/** How this package starts a thread that loads users' modules. */
export function threadOptions(): Pick<WorkerOptions, 'execArgv' | 'resourceLimits'> {
  shareLoadingSettings();
  // Node refuses --input-type for a file, so a worker must not inherit it from `node -e`.
  const hasInputType = process.execArgv.some((flag) => flag.startsWith('--input-type'));
  return {
    execArgv: hasInputType ? userConditions().map((name) => `--conditions=${name}`) : undefined,
    ...(Number.isFinite(freeAddressSpace()) && { resourceLimits: { codeRangeSizeMb: CODE_MIB } }),
  };
}

/** How many such threads fit under `ulimit -v`, once `pending` more bytes are taken: at least one. */
export function threadsThatFit(pending = 0): number {
  const { typescript, tsxScript } = loadingSettings();
  const hasLoaderThread = tsxScript !== undefined || (typescript && !hasSynchronousHooks());
  const each = THREAD_BYTES + (hasLoaderThread ? LOADER_BYTES : 0);
  return Math.max(1, Math.floor((SHARE_FOR_THREADS * (freeAddressSpace() - pending)) / each));
}

/** V8 ends the whole process if it cannot reserve a new thread's memory. */
export function checkThreadsFit(workers: number): void {
  const most = threadsThatFit();
  if (workers <= most) return;
  throw new UsageError(
    `${workers} workers do not fit the limit on this process's address space (ulimit -v); ` +
      `set workers to ${most} or fewer, or raise the limit`,
  );
}
