import { withScope } from '../../../compiler/subset/scope.js';
import { MAX_PERIOD } from '../../../machine/port/run.js';

/**
 * A task's accesses are a list of records in 32-bit words:
 *
 *     period, iterations, then for each of `period` accesses: code, step, and (if iterations > 1) stride
 *
 * A record is a loop whose every access moves by its own stride; irregular accesses are a loop of one iteration.
 * `step` leads from the address at which the same code last began to the one at which it begins now, so the
 * outer loops of a nest give words that repeat exactly, and deflate well. A step too long for a word is
 * written as FAR and two more words.
 */
export { MAX_PERIOD };
export const MAX_RECORD_WORDS = 2 + 5 * MAX_PERIOD;
export const FAR = -(2 ** 31);

/** Codes share the slots that remember where they last began. */
export const SLOTS = 256;

export function slotOf(code: number): number {
  return (code >> 2) & (SLOTS - 1);
}

withScope((code) => eval(code), slotOf);
