/** Evaluates code in the module of a class. A class asks to be compiled by having one as its static `scope`. */
export type Scope = (code: string) => unknown;

/** The same for functions. One that uses nothing of its module needs none. */
export function withScope(scope: Scope, ...functions: object[]): void {
  for (const each of functions) Object.assign(each, { scope });
}

/** Whether a value is an object whose class has a scope, and no subclass of such a one that has none. */
export function isPart(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value?.constructor !== undefined && Object.hasOwn(value.constructor, 'scope');
}

/** Whether a value is a plain object that cannot change. */
export function isRecord(value: unknown): boolean {
  return typeof value === 'object' && value?.constructor === Object && Object.isFrozen(value);
}
