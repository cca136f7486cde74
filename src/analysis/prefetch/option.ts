import { UsageError } from '../../support/errors.js';
import { checkFlag, checkOptions, checkWhole, show } from '../../support/options.js';

const MOST_PREFETCHES = 10_000;
const FARTHEST = 2 ** 40;
/** A report's advice can be passed as it is, with its evidence. */
const KEYS = ['file', 'line', 'column', 'text', 'write', 'delta', 'stride', 'ratios'];

export function checkPrefetchOption(value: unknown): void {
  if (value === undefined || typeof value === 'boolean') return;
  if (!Array.isArray(value)) {
    throw new UsageError(`prefetch must be true, or a list such as [{ file, line, delta }]; got ${show(value)}`);
  }
  if (value.length > MOST_PREFETCHES) {
    throw new UsageError(`prefetch lists ${value.length} prefetches; keep to ${MOST_PREFETCHES}.`);
  }
  for (const [i, item] of value.entries()) {
    const name = `prefetch[${i}]`;
    checkOptions(name, item, KEYS);
    const { file, line, column, text = '', write, delta } = item;
    if (typeof file !== 'string' || file === '') {
      throw new UsageError(`${name}.file must be the path of a kernel's source file; got ${show(file)}`);
    }
    if (typeof text !== 'string') {
      throw new UsageError(`${name}.text must be an expression such as "x[i]"; got ${show(text)}`);
    }
    checkWhole(`${name}.line`, line, 1);
    if (column !== undefined) checkWhole(`${name}.column`, column, 1);
    checkFlag(`${name}.write`, write);
    checkWhole(`${name}.delta`, delta, -FARTHEST, FARTHEST);
  }
}
