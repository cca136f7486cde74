import { arg, defineKernel } from 'homenode';

export const MODES = ['in', 'out', 'inout', 'commutative', 'concurrent', 'sum', 'max'];

const WEAK_LISTS = { in: 'weakIn', out: 'weakOut', inout: 'weakInout' };
const LISTS = [...MODES, ...Object.values(WEAK_LISTS)];
const listOf = ({ mode, weak }) => (weak ? WEAK_LISTS[mode] : mode);

/** The positions, within its view, of a region's elements. */
export function positions({ rows, cols, stride }) {
  return Array.from({ length: rows * cols }, (_, i) => Math.floor(i / cols) * stride + (i % cols));
}

/** A random task's work. Whatever it writes depends on all that it read, so any wrong order shows. */
export function work({ seed, accesses, throws }, views) {
  if (throws) throw new Error('as planned');
  let hash = seed;
  const each = (modes, visit) => {
    for (const [i, access] of accesses.entries()) {
      if (modes.includes(access.mode) && !access.weak) for (const at of positions(access)) visit(views[i], at);
    }
  };
  const next = (salt = 0) => {
    hash = (Math.imul(hash, 0x01000193) + salt + 1) | 0;
    return hash;
  };
  each(['in', 'inout', 'scratch'], (view, at) => next(view[at]));
  each(['out', 'inout', 'scratch'], (view, at) => (view[at] = next()));
  each(['commutative', 'sum'], (view, at) => (view[at] += next()));
  each(['concurrent'], (view, at) => Atomics.add(view, at, next()));
  each(['max'], (view, at) => (view[at] = Math.max(view[at], next())));
  return hash;
}

/** The arguments of `anything` for a task whose accesses have these regions. */
export function argumentsFor(spec, regions, runs) {
  const lists = LISTS.map((name) => [name, regions.filter((_, i) => listOf(spec.accesses[i]) === name)]);
  return { spec, runs, ...Object.fromEntries(lists.filter(([name]) => name in kernelFor(spec).args)) };
}

const list = [Int32Array];

const args = {
  spec: arg.value(),
  runs: arg.untracked(Int32Array),
  in: arg.in(list),
  out: arg.out(list),
  inout: arg.inout(list),
  concurrent: arg.concurrent(list),
  sum: arg.reduction(list, 'sum'),
  max: arg.reduction(list, 'max'),
  weakIn: arg.weak.in(list),
  weakOut: arg.weak.out(list),
  weakInout: arg.weak.inout(list),
};

function run(given, task) {
  const { spec, runs } = given;
  Atomics.add(runs, 0, 1);
  // Taking the lists apart also shows whether a replayed task gets new ones.
  const views = spec.accesses.map((access) =>
    access.mode === 'scratch' ? task.scratch(Int32Array, access.cols) : given[listOf(access)].shift(),
  );
  for (const child of spec.children) {
    const regions = child.accesses.map(({ mode, of, start, rows, cols, stride }) => {
      if (mode === 'scratch') return undefined;
      if (rows === 1) return views[of].subarray(start, start + cols);
      return task.block(views[of], { row: Math.floor(start / stride), col: start % stride, rows, cols, stride });
    });
    task.spawn(kernelFor(child), argumentsFor(child, regions, runs));
  }
  const hash = work(spec, views);
  spec.seed = 0;
  return hash;
}

const module = import.meta.url;
const anything = defineKernel({ module, name: 'anything', args: { ...args, commutative: arg.commutative(list) }, run });
const early = defineKernel({ module, name: 'early', args, run });

/** A kernel that declares a commutative argument waits for its weak ones too. */
export const startsEarly = ({ accesses }) => accesses.every(({ mode }) => mode !== 'commutative');
export const kernelFor = (spec) => (startsEarly(spec) ? early : anything);
