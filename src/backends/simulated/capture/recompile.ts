import { Port } from './port.js';
import { fullBatches } from './recorder.js';

/** V8 compiles no loop in the middle of a call that has recorded fewer. */
const FEWEST_BATCHES = 2;
const NUDGE = Symbol('homenode.nudge');

const called = new WeakSet<object>();

/**
 * Makes a call of `run`, and if that was its first and a long one, has V8 compile the rewritten code anew.
 *
 * V8 compiles a kernel during its first long loop, knowing nothing of the code after it, and so drops the result at the
 * next call. It keeps a version that starts in the middle of the loop and is half as fast. Each later call jumps
 * straight into that, so the kernel no longer looks busy enough to be compiled again. Both versions rely on the shape
 * of `Port.prototype`, and a change to it discards them.
 */
export function recompilingAfterFirst<Result>(run: object, call: () => Result): Result {
  if (called.has(run)) return call();
  called.add(run);
  const before = fullBatches();
  const result = call();
  if (fullBatches() - before >= FEWEST_BATCHES) {
    Reflect.set(Port.prototype, NUDGE, true);
    Reflect.deleteProperty(Port.prototype, NUDGE);
  }
  return result;
}
