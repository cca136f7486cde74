import { run } from 'homenode/studies';

const [workload, options] = process.argv.slice(2);
const before = process.cpuUsage();
const { accesses } = await run(workload, { backend: 'sim', ...JSON.parse(options) });
const { user, system } = process.cpuUsage(before);
const mebibytes = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ accesses, seconds: (user + system) / 1e6, mebibytes }));
