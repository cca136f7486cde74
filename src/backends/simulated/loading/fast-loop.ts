import type { AnyNode, ForStatement } from 'acorn';
import type { AffineLoop, LoopAccess } from './affine-loop.js';

/**
 * The statement that stands between an affine loop's initialiser and its rewritten remainder. If the indices are whole
 * numbers and nothing watches the views, it runs the loop as written, on the real arrays and at their full speed, and
 * then records all of its accesses at once. It ends in `else`.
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
    ...arrays.map(
      (array) =>
        `(!((${port(array)}=${array}?.[__hnKey]) instanceof __hnPort)?(${port(array)}=void 0,true):` +
        `${isRegular(array) ? `${port(array)}.isUnwatched` : 'false'})`,
    ),
  ];
  const before = [
    ...arrays.map((array, i) => `__hnArray${i}=${port(array)}?${port(array)}.data:${array}`),
    ...regular.map(({ index }, i) => `__hnStart${i}=${index?.start}`),
  ];
  const lanes = regular.map(
    (access, i) => `${port(access.array)}?.lane(${codeOf(access)},__hnStart${i},${access.index?.slope ?? 0});`,
  );
  return (
    `var ${arrays.map(port)};if(${conditions.join('&&')}){const ${before};let __hnCount=0;` +
    `{const ${arrays.map((array, i) => `${array}=__hnArray${i}`)};` +
    `for(;${text(test)};${text(update)},__hnCount++)${text(body)}}` +
    `${lanes.join('')}__hn.endLoop(__hnCount);}else `
  );
}
