import { arg, defineKernel } from 'homenode';

export const MODES = ['in', 'out', 'inout', 'commutative', 'concurrent', 'sum', 'max'];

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
      if (modes.includes(access.mode)) for (const at of positions(access)) visit(views[i], at);
    }
  };
  const next = (salt = 0) => {
    hash = (Math.imul(hash, 0x01000193) + salt + 1) | 0;
    return hash;
  };
  each(['in', 'inout'], (view, at) => next(view[at]));
  each(['out', 'inout'], (view, at) => (view[at] = next()));
  each(['commutative', 'sum'], (view, at) => (view[at] += next()));
  each(['concurrent'], (view, at) => Atomics.add(view, at, next()));
  each(['max'], (view, at) => (view[at] = Math.max(view[at], next())));
}

/** The arguments of `anything` for a task whose accesses have these regions. */
export function argumentsFor(spec, regions, runs) {
  const lists = MODES.map((mode) => [mode, regions.filter((_, i) => spec.accesses[i].mode === mode)]);
  return { spec, runs, ...Object.fromEntries(lists) };
}

const list = [Int32Array];

export const anything = defineKernel({
  module: import.meta.url,
  name: 'anything',
  args: {
    spec: arg.value(),
    runs: arg.untracked(Int32Array),
    in: arg.in(list),
    out: arg.out(list),
    inout: arg.inout(list),
    commutative: arg.commutative(list),
    concurrent: arg.concurrent(list),
    sum: arg.reduction(list, 'sum'),
    max: arg.reduction(list, 'max'),
  },
  run(args, task) {
    const { spec, runs } = args;
    Atomics.add(runs, 0, 1);
    const left = Object.fromEntries(MODES.map((mode) => [mode, [...args[mode]]]));
    const views = spec.accesses.map(({ mode }) => left[mode].shift());
    for (const child of spec.children) {
      const regions = child.accesses.map(({ of, start, rows, cols, stride }) =>
        rows === 1
          ? views[of].subarray(start, start + cols)
          : task.block(views[of], { row: Math.floor(start / stride), col: start % stride, rows, cols, stride }),
      );
      task.spawn(anything, argumentsFor(child, regions, runs));
    }
    work(spec, views);
  },
});
