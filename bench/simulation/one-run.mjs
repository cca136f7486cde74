// One simulated run of a built-in workload on the built package, in a process of its own. Prints its figures as JSON.
import { createRuntime } from '../../dist/index.js';
import { loadWorkload } from '../../dist/workloads/registry.js';

const { workload, params, options } = JSON.parse(process.argv[2]);
const program = await loadWorkload(workload);
const rt = await createRuntime({ backend: 'sim', ...options });
await program(rt, params);
await rt.close();
console.log(JSON.stringify({ report: rt.report(), peakBytes: 1024 * process.resourceUsage().maxRSS }));
