import type { AnyNode, ForStatement } from 'acorn';
import type { AffineLoop, LoopAccess } from './affine-loop.js';

/** The code for a variable's port, or undefined. Written out each time, it gets an inline cache of its own. */
export function portText(variable: string): string {
  return `__hnIsView(${variable})?${variable}[__hnKey]:void 0`;
}

/**
 * The statement that stands between an affine loop's initialiser and its rewritten remainder. If the indices are whole
 * numbers, it runs the loop as written, at its full speed, and then records all of its accesses at once. It ends in
 * `else`.
 */
export function fastLoop(
  { test, update, body }: ForStatement,
  { accesses, integers }: AffineLoop,
  source: string,
  codeOf: (access: LoopAccess) => string,
): string {
  const text = (node: AnyNode | null | undefined): string => source.slice(node?.start, node?.end);
  const arrays = [...new Set(accesses.map(({ array }) => array))];
  const port = (array: string): string => `__hnLoopPort${arrays.indexOf(array)}`;
  const isRegular = (array: string): boolean => accesses.every((access) => access.array !== array || access.index);
  const regular = accesses.filter(({ array }) => isRegular(array));

  // The test comes first, so that nothing is evaluated here that the loop would not evaluate.
  const conditions = [
    `(${text(test)})`,
    ...[...integers].filter((value) => !/^\d{1,9}$/.test(value)).map((value) => `__hn.isSmallInteger(${value})`),
    ...arrays.map((array) => `(${port(array)}=${portText(array)},${isRegular(array) || `${port(array)}===void 0`})`),
  ];
  const starts = regular.map(({ index }, i) => `__hnStart${i}=${index?.start}`);
  const lanes = regular.map(
    (access, i) => `${port(access.array)}?.lane(${codeOf(access)},__hnStart${i},${access.index?.slope ?? 0});`,
  );
  return (
    `var ${arrays.map(port)};if(${conditions.join('&&')}){let ${['__hnCount=0', ...starts]};` +
    `for(;${text(test)};${text(update)},__hnCount++)${text(body)}` +
    `${lanes.join('')}__hn.endLoop(__hnCount);}else `
  );
}
