// biome-ignore lint/complexity/noBannedTypes: any function or class that a kernel may call
export type Callee = Function;

/** One call of a function that was not rewritten. */
export interface Call {
  readonly callee: Callee;
  /** `this`. */
  readonly receiver: unknown;
  readonly args: unknown[];
  readonly site: number;
  /** Set under `new`. */
  readonly newTarget?: Callee | undefined;
}

/** Makes a call, and counts what it does to views. */
export type Model = (call: Call) => unknown;

/** Makes the call and counts nothing: the model of rewritten functions, and of those that touch no element. */
export function plain({ callee, receiver, args, newTarget }: Call): unknown {
  return newTarget ? Reflect.construct(callee, args, newTarget) : Reflect.apply(callee, receiver, args);
}

/** A number as the built-in functions read an index. */
export function wholeNumber(value: unknown): number {
  return Math.trunc(Number(value)) || 0;
}

/** The functions among an object's own properties: those of the given names, or all. */
export function functionsOf(owner: object, names: PropertyKey[] = Reflect.ownKeys(owner)): Callee[] {
  return names
    .filter((name) => name !== 'constructor')
    .map((name) => Object.getOwnPropertyDescriptor(owner, name)?.value)
    .filter((value) => typeof value === 'function');
}

export function modelFor(callees: readonly Callee[], model: Model): [Callee, Model][] {
  return callees.map((callee) => [callee, model]);
}
