import { afterAll, beforeAll } from 'vitest';
import { createRuntime } from '../../src/index.js';
import { loadWorkload } from '../../src/workloads/registry.js';

/** Gives the file one threads runtime, and a function that runs a workload on it and hands back its arrays by name. */
export function onThreads(options = {}) {
  let rt;
  beforeAll(async () => {
    rt = await createRuntime({ workers: 2, ...options });
  });
  afterAll(() => rt.close());
  return async (name, params) => {
    const arrays: Record<string, any> = {};
    const recording = new Proxy(rt, {
      get(target, key) {
        if (key === 'array') return (...args) => (arrays[args[2].name] = target.array(...args));
        return typeof target[key] === 'function' ? target[key].bind(target) : target[key];
      },
    });
    const result: any = await (await loadWorkload(name))(recording, params);
    return { result, data: Object.fromEntries(Object.entries(arrays).map(([key, array]) => [key, array.data])) };
  };
}

export const range = (n) => Array.from({ length: n }, (_, i) => i);
export const matrix = (rows, columns, at) => range(rows).map((i) => range(columns).map((j) => at(i, j)));
export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const largestDifference = (a, b) =>
  range(a.length).reduce((most, i) => Math.max(most, Math.abs(a[i] - b[i])), 0);
