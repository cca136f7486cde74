// One simulated run on the build that `homenode` resolves to, in a process of its own. Prints its figures as JSON.
import { createRuntime } from 'homenode';

const { workload, params, options } = JSON.parse(process.argv[2]);
const registry = new URL('workloads/registry.js', import.meta.resolve('homenode'));
const program =
  workload === 'gather'
    ? (await import('./gather.mjs')).default
    : await (await import(registry)).loadWorkload(workload);
const rt = await createRuntime({ backend: 'sim', ...options });
await program(rt, params);
await rt.close();
console.log(JSON.stringify({ report: rt.report(), peakBytes: 1024 * process.resourceUsage().maxRSS }));
