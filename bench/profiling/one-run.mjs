import { run } from 'homenode/studies';

const [workload, options] = process.argv.slice(2);
const settings = { backend: 'sim', ...JSON.parse(options) };
// A small run first, so that loading the code is not timed.
await run(workload, { ...settings, params: { ...settings.params, n: 128 } });
const before = process.cpuUsage();
const { accesses } = await run(workload, settings);
const { user, system } = process.cpuUsage(before);
const mebibytes = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ accesses, seconds: (user + system) / 1e6, mebibytes }));
