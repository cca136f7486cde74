// Kernels for the checks. A line that ends in a comment is where a test expects the finding of that name.
import { arg, defineKernel } from '../../src/index.js';

const kernel = (name, args, run): any => defineKernel({ module: import.meta.url, name, args, run });

export const scribble = kernel('scribble', { x: arg.in(Int32Array) }, ({ x }) => {
  for (let i = 1; i < x.length; i++) x[i] = 1; // scribble
});

export const accumulate = kernel('accumulate', { y: arg.out(Int32Array) }, ({ y }) => {
  y[0] = 1;
  for (let i = 0; i < y.length; i++) y[i] += 1; // accumulate
});

export const fillThenUse = kernel('fillThenUse', { y: arg.out(Int32Array) }, ({ y }) => {
  y.fill(1);
  y[1] += y[0];
});

export const copy = kernel('copy', { x: arg.in(Int32Array), y: arg.out(Int32Array) }, ({ x, y }) => {
  for (let i = 0; i < y.length; i++) y[i] += x[i];
});

export const peek = kernel('peek', { at: arg.value(), x: arg.in([Int32Array]) }, ({ at, x }) => {
  for (const view of x) void view[at]; // peek
});

export const set = kernel('set', { y: arg.out(Int32Array) }, ({ y }) => {
  y.fill(1); // set
});

const shared = { at: arg.value(), shared: arg.untracked(Int32Array), order: arg.inout([Int32Array]) };

export const store = kernel('store', shared, ({ at, shared }) => {
  shared[at] = 1; // store
});

export const load = kernel('load', shared, ({ at, shared }) => {
  void shared[at]; // load
});

export const add = kernel('add', shared, ({ at, shared }) => {
  Atomics.add(shared, at, 1); // add
});

export const addUnderLock = kernel('addUnderLock', shared, ({ shared }) => {
  while (Atomics.compareExchange(shared, 0, 0, 1) !== 0);
  shared[1]++;
  Atomics.store(shared, 0, 0);
});

export const addAfterCounting = kernel('addAfterCounting', shared, ({ shared }) => {
  Atomics.add(shared, 0, 1);
  shared[1]++; // addAfterCounting
});

export const addTogether = kernel('addTogether', { x: arg.concurrent(Int32Array) }, ({ x }) => {
  x[0]++; // addTogether
});

export const addInTurn = kernel('addInTurn', { shared: shared.shared, turn: arg.commutative(Int32Array) }, (args) => {
  args.shared[0]++;
});

export const reduce = kernel('reduce', { shared: shared.shared, sum: arg.reduction(Int32Array, 'sum') }, (args) => {
  args.sum[0] += args.shared[0];
});

export const delegate = kernel('delegate', shared, ({ shared }, task) => {
  task.spawn(set, { y: shared });
});
