import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { UsageError } from '../support/errors.js';
import { checkOptions, show } from '../support/options.js';
import { ACCESS_MODES, type Arg, type Declared, type RegionArg, type ValueArg } from './arg.js';
import type { RegionLike } from './array.js';
import type { ElementType, ReadonlyView, TypedArray, WeakView } from './elements.js';
import type { BlockShape, Region } from './region.js';

export type Args = Readonly<Record<string, Arg>>;

type ArrayOf<D extends Declared> = (D extends readonly [infer E extends ElementType]
  ? E
  : D & ElementType)['prototype'];
type OneOrList<D extends Declared, T> = D extends readonly unknown[] ? readonly T[] : T;
type ViewOf<M, D extends Declared> = M extends 'in' ? ReadonlyView<ArrayOf<D>> : ArrayOf<D>;
type WeakOf<M, D extends Declared> = WeakView<ArrayOf<D>, M extends 'in' ? boolean : true>;
/** Lets the optional values be left out. */
type WithOptional<A extends Args, T> = [OptionalNames<A>] extends [never] ? T : Omit<T, OptionalNames<A>> & Partial<T>;
type OptionalNames<A extends Args> = { [K in keyof A]: A[K] extends { readonly optional: true } ? K : never }[keyof A];
type ValueOf<A> = A extends ValueArg<infer T> ? T : never;

/** What `run` receives. */
export type KernelArgs<A extends Args> = {
  [K in keyof A]: A[K] extends RegionArg<infer M, infer D>
    ? OneOrList<D, A[K] extends { readonly weak: true } ? WeakOf<M, D> : ViewOf<M, D>>
    : ValueOf<A[K]>;
};

/** What `rt.spawn` takes. */
export type SpawnArgs<A extends Args> = WithOptional<
  A,
  {
    readonly [K in keyof A]: A[K] extends RegionArg<infer _, infer D>
      ? OneOrList<D, RegionLike<ArrayOf<D>>>
      : ValueOf<A[K]>;
  }
>;

/** What `task.spawn` takes: the kernel's own views, or parts of them. */
export type ChildArgs<A extends Args> = WithOptional<
  A,
  {
    readonly [K in keyof A]: A[K] extends RegionArg<infer M, infer D>
      ? OneOrList<D, ViewOf<M, D> | WeakOf<M, D> | Region<ArrayOf<D>>>
      : ValueOf<A[K]>;
  }
>;

/** What `cost` receives: the values, and the length of each view. */
export type CostArgs<A extends Args> = {
  [K in keyof A]: A[K] extends RegionArg<infer _, infer D> ? OneOrList<D, { readonly length: number }> : ValueOf<A[K]>;
};

export interface KernelCost {
  /** Arithmetic operations, which the simulator charges as time. */
  readonly flops?: number;
  /** How many times the kernel sweeps each region argument, for footprint fidelity. */
  readonly passes?: Readonly<Record<string, number>>;
  /** True if each load waits for the one before, as in a pointer chase. */
  readonly dependent?: boolean;
  /**
   * A buffer that each worker keeps for the kernel, such as the panel that a BLAS library packs, and how many times a task
   * rewrites it. For footprint fidelity.
   */
  readonly workspace?: { readonly bytes: number; readonly passes: number };
}

export interface SpawnOptions {
  /** Among the ready tasks of a queue, a higher priority starts first. A whole number; the default is 0. */
  readonly priority?: number;
  /** The index of the NUMA node whose queue should take the task. Only `naft` has a queue per node. */
  readonly node?: number;
  /** Aborting cancels the task and its children, unless they have started. Only the program can give one. */
  readonly signal?: AbortSignal;
}

/** A running task, as its kernel sees it. */
export interface TaskContext {
  /** The index of the worker (or simulated core) that runs the task. */
  readonly worker: number;
  /** The index of that worker's NUMA node. */
  readonly node: number;
  /** Whether the task's signal has been aborted. A task that has found this true counts as cancelled. */
  readonly cancelled: boolean;
  /** Zeroed storage for the kernel and its children, which is freed when they have all ended. */
  scratch<E extends ElementType>(Type: E, length: number): E['prototype'];
  /** Spawns a child, which starts after this kernel returns. This task's successors wait for it. */
  spawn<A extends Args>(kernel: Kernel<A>, args: NoInfer<ChildArgs<A>>, options?: SpawnOptions): void;
  /** A rectangle of one of the kernel's views, to give to a child. */
  block<T extends TypedArray>(view: T | ReadonlyView<T> | WeakView<T>, shape: BlockShape): Region<T>;
}

export interface Kernel<A extends Args = Args> {
  /** `import.meta.url`: workers and the simulator load the module themselves. */
  readonly module: string;
  /** Unique within the module. */
  readonly name: string;
  readonly args: A;
  /** On threads, compiles the kernel's numeric loops with the system's C compiler. The results keep their bits. */
  readonly native?: boolean;
  run(args: KernelArgs<A>, task: TaskContext): void;
  cost?(args: CostArgs<A>): KernelCost;
}

/** A kernel with the type of its `run`, which says what `rt.submit` resolves to. */
export type KernelWith<A extends Args, Run> = Kernel<A> & { readonly [RUN]?: Run };
/** What a kernel returns. */
export type ResultOf<Run> = Run extends (...args: never[]) => infer Result ? Result : unknown;
declare const RUN: unique symbol;

/** A kernel whose arguments are not known to the compiler. */
export interface AnyKernel {
  readonly module: string;
  readonly name: string;
  readonly args: Args;
  readonly native?: boolean;
  run(args: Record<string, unknown>, task: TaskContext): unknown;
  cost?(args: Record<string, unknown>): KernelCost;
}

const BRAND = Symbol.for('homenode.kernel');
const REGISTRY = Symbol.for('homenode.kernels');

interface Definition {
  /** The latest kernel defined under this module and name. */
  readonly kernel: AnyKernel;
  readonly count: number;
}

// On the global object, because a kernel's module may import another copy of this package than the one that runs it.
function registry(): Map<string, Definition> {
  const holder = globalThis as { [REGISTRY]?: Map<string, Definition> };
  holder[REGISTRY] ??= new Map();
  return holder[REGISTRY];
}

/** What this thread has defined under a module and name, exported or not. */
export function definitionOf(module: string, name: string): Definition | undefined {
  return registry().get(`${module}\n${name}`);
}

export function isKernel(value: unknown): value is AnyKernel {
  return typeof value === 'object' && value !== null && BRAND in value;
}

/** Declares a kernel. Call it at the top level of a module; the kernel need not be exported. */
export function defineKernel<const A extends Args, Run extends Kernel<A>['run'] = Kernel<A>['run']>(
  definition: Kernel<A> & { readonly run: Run },
): KernelWith<A, Run> {
  checkOptions('defineKernel', definition, ['module', 'name', 'args', 'run', 'cost', 'native']);
  const { name, args, run, cost, native } = definition;
  if (typeof name !== 'string' || name === '') {
    throw new UsageError(`defineKernel: name must be a string that is not empty; got ${show(name)}`);
  }
  const refuse = (why: string): UsageError => new UsageError(`kernel "${name}": ${why}`);
  const given: unknown = definition.module;
  const module = typeof given === 'string' && isAbsolute(given) ? pathToFileURL(given).href : given;
  if (typeof module !== 'string' || !URL.canParse(module)) {
    throw refuse(`module must be import.meta.url (or __filename in CommonJS); got ${show(given)}`);
  }
  if (typeof run !== 'function') throw refuse(`run must be a function; got ${show(run)}`);
  if (/Async|Generator/.test(run.constructor.name))
    throw refuse('run must be a plain function: a task ends when it returns');
  if (cost !== undefined && typeof cost !== 'function') throw refuse(`cost must be a function; got ${show(cost)}`);
  if (native !== undefined && typeof native !== 'boolean')
    throw refuse(`native must be true or false; got ${show(native)}`);
  if (typeof args !== 'object' || args === null || Array.isArray(args)) {
    throw refuse(`args must be an object such as { x: arg.in(Float64Array) }; got ${show(args)}`);
  }
  for (const [key, declared] of Object.entries(args)) {
    if (key === '__proto__') throw refuse('no argument may be called __proto__');
    if (declared?.mode !== 'value' && !ACCESS_MODES.includes(declared?.mode)) {
      throw refuse(`declare argument "${key}" with arg.value(), arg.in(Type) or the like; got ${show(declared)}`);
    }
  }
  const kernel = Object.freeze({ ...definition, module, [BRAND]: true });
  const count = (definitionOf(module, name)?.count ?? 0) + 1;
  registry().set(`${module}\n${name}`, { kernel: kernel as unknown as AnyKernel, count });
  return kernel;
}
