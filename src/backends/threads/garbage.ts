import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/**
 * Runs this thread's garbage collector. V8 does not count shared memory when it decides to collect, and frees a shared
 * buffer only when every thread has collected its handle; left alone, freed arrays would pile up without bound.
 */
export function collectGarbage(): void {
  if (!collect) {
    // The flag is the whole process's, and another thread may be at the same point: it is set and left on.
    if (!globalThis.gc) setFlagsFromString('--expose-gc');
    collect = globalThis.gc ?? (runInNewContext('gc') as () => void);
  }
  collect();
}
