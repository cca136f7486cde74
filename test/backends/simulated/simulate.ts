import { createRuntime } from '../../../src/index.js';
import { loadWorkload } from '../../../src/workloads/registry.js';

/** The report of a program, without its one field that differs from run to run. */
export async function simulate(options, program): Promise<any> {
  const rt = await createRuntime({ backend: 'sim', ...options });
  try {
    const result = await program(rt);
    await rt.taskwait();
    return { ...rt.report(), result, seconds: 0 };
  } finally {
    await rt.close();
  }
}

export const workload = (name, params) => async (rt) => (await loadWorkload(name))(rt, params);

export const bytesOf = (classes) => Object.values<any>(classes).reduce((sum, { bytes }) => sum + bytes, 0);
export const total = (report, counter) => report.cores.reduce((sum, core) => sum + core[counter], 0);

/** Four modules of two sockets, with caches small enough for a test's data to overflow them. */
export const SMALL_BULLION = {
  machine: 'bullion-s',
  set: { cores: 16, 'numa.nodes': 8, 'l1.size': '4KiB', 'l2.size': '8KiB', 'llc.size': '40KiB' },
};
export const SMALL_CHIP = { machine: 'raccd-16', set: { cores: 4, 'l1.size': '2KiB', 'llc.size': '64KiB' } };
