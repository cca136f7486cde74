import type { AnyNode, ForStatement } from 'acorn';
import type { AffineLoop, LoopAccess } from './affine-loop.js';

/** The code for a variable's port, or undefined. Written out each time, it gets an inline cache of its own. */
export function portText(variable: string): string {
  return `__hnIsView(${variable})?${variable}[__hnKey]:void 0`;
}

/** By array: the variable in which `fastLoop` leaves its port, if the loop iterates at all. */
export function loopPorts({ accesses }: AffineLoop): ReadonlyMap<string, string> {
  const arrays = new Set(accesses.map(({ array }) => array));
  return new Map([...arrays].map((array, index) => [array, `__hnLoopPort${index}`]));
}

/**
 * What goes before the test of a loop's rewritten remainder, after the test, and after the body. The loop stops whenever
 * the recorder is full, and goes on once it has room. With no call inside it, V8 keeps the ports in registers.
 */
export const IN_BATCHES = [
  'do{for(__hn.makeRoom();!(__hnIsFull=__hn.isFull())&&(',
  ')',
  '}while(__hnIsFull);var __hnIsFull;',
] as const;

/**
 * The statement that stands between an affine loop's initialiser and its rewritten remainder. If the indices are whole
 * numbers, it runs the loop as written, at its full speed, and then records all of its accesses at once. It ends in
 * `else`.
 */
export function fastLoop(
  { test, update, body }: ForStatement,
  summary: AffineLoop,
  source: string,
  codeOf: (access: LoopAccess) => string,
): string {
  const text = (node: AnyNode | null | undefined): string => source.slice(node?.start, node?.end);
  const { accesses, integers } = summary;
  const ports = loopPorts(summary);
  const isRegular = (array: string): boolean => accesses.every((access) => access.array !== array || access.index);
  const regular = accesses.filter(({ array }) => isRegular(array));

  // The test comes first, so that nothing is evaluated here that the loop would not evaluate.
  const conditions = [
    `(${text(test)})`,
    `(${[...ports].map(([array, port]) => `${port}=${portText(array)}`)},true)`,
    ...[...integers].filter((value) => !/^\d{1,9}$/.test(value)).map((value) => `__hn.isSmallInteger(${value})`),
    ...[...ports].flatMap(([array, port]) => (isRegular(array) ? [] : `${port}===void 0`)),
  ];
  const starts = regular.map(({ index }, i) => `__hnStart${i}=${index?.start}`);
  const lanes = regular.map(
    (access, i) => `${ports.get(access.array)}?.lane(${codeOf(access)},__hnStart${i},${access.index?.slope ?? 0});`,
  );
  return (
    `var ${[...ports.values()]};if(${conditions.join('&&')}){let ${['__hnCount=0', ...starts]};` +
    `for(;${text(test)};${text(update)},__hnCount++)${text(body)}` +
    `${lanes.join('')}__hn.endLoop(__hnCount);}else `
  );
}
