// Replays a trace in a process of its own, and prints accesses, misses and the peak resident memory in KiB.
import { replay } from '../../dist/studies/replay.js';

const { accesses, cores } = await replay(process.argv[2]);
const misses = cores.reduce((sum, core) => sum + core.readMisses + core.writeMisses, 0);
console.log(accesses, misses, process.resourceUsage().maxRSS);
