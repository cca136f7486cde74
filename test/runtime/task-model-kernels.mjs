import { arg, asTypedArray, defineKernel } from 'homenode';

const kernel = (name, args, run) => defineKernel({ module: import.meta.url, name, args, run });
const [reads, updates] = [arg.in(Float64Array), arg.inout(Float64Array)];

export const add = kernel('add', { x: updates, by: arg.optional() }, ({ x, by = 1 }) => {
  if (by < 0) throw Object.assign(new RangeError(`cannot add ${by}`), { code: 'NEGATIVE' });
  for (let i = 0; i < x.length; i++) x[i] += by;
  return x[0];
});

export const addAll = kernel('addAll', { x: updates, amounts: arg.value() }, ({ x, amounts }) => {
  while (amounts.length > 0) x[0] += amounts.pop();
});

export const give = kernel('give', { what: arg.value() }, ({ what }, task) => {
  const scratch = task.scratch(Int32Array, 2).fill(7);
  return { data: { list: [1n, new Date(5)] }, function: () => {}, scratch, nested: { scratch } }[what];
});

export const total = kernel('total', { x: reads }, ({ x }) => asTypedArray(x).reduce((sum, value) => sum + value, 0));

export const fanOut = kernel('fanOut', { x: arg.weak.inout(Float64Array), by: arg.optional() }, ({ x, by }, task) => {
  for (let i = 0; i < x.length; i++) task.spawn(add, { x: x.subarray(i, i + 1), by });
  return x.length;
});

export const touchesWeak = kernel('touchesWeak', { x: arg.weak.inout(Float64Array) }, ({ x }) => x[1]);

/** Says that it runs, and goes on until it is cancelled. */
export const untilCancelled = kernel('untilCancelled', { x: updates }, ({ x }, task) => {
  x[0] = 1;
  while (!task.cancelled);
});

export const dirty = kernel('dirty', { length: arg.value() }, ({ length }, task) => {
  const scratch = task.scratch(Uint8Array, length);
  const wasZero = scratch[0] + scratch[length - 1] === 0;
  scratch[0] = 1;
  scratch[length - 1] = 1;
  return wasZero;
});

export const childSignal = kernel('childSignal', {}, (_, task) => task.spawn(give, { what: 1 }, { signal: {} }));
