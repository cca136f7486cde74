import { UsageError } from '../../support/errors.js';
import { elementTypeOf, type TypedArray } from '../../tasks/elements.js';
import { sharedBuffersIn } from '../arguments/values.js';
import type { Heap } from '../memory/heap.js';

export function refusePromise(returned: unknown): void {
  if (!(returned instanceof Promise)) return;
  returned.catch(() => {});
  throw new UsageError('it returned a promise, but a task ends when its kernel returns; make it synchronous');
}

export function cloneOfResult(returned: unknown): unknown {
  try {
    return structuredClone(returned);
  } catch (error) {
    throw new UsageError(`a result must be plain data, but ${(error as Error).message}`);
  }
}

/** What the program gets of a kernel's result: a clone, in which nothing is left of memory that the runtime will reuse. */
export function resultOf(returned: unknown, heap: Heap): unknown {
  if (typeof returned === 'number' || returned === undefined) return returned;
  if (elementTypeOf(returned) && heap.isIn((returned as TypedArray).buffer)) return (returned as TypedArray).slice();
  const clone = cloneOfResult(returned);
  if (sharedBuffersIn(clone).some((buffer) => heap.isIn(buffer))) {
    throw new UsageError(
      'its result holds scratch storage or a private copy, which ends with the task; return a slice() of it',
    );
  }
  return clone;
}
