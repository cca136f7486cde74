import { posix } from 'node:path';
import type { SystemFiles } from './sysfs.js';

/** How many CPUs' worth of time this process may use: the tightest quota of its cgroup (v1 or v2) and those above it. */
export function cpuQuota(files: SystemFiles): number {
  let quota = Number.POSITIVE_INFINITY;
  for (const folder of cpuGroupFolders(files)) {
    const [time, period] = files.text(`${folder}/cpu.max`)?.split(' ') ?? [
      files.text(`${folder}/cpu.cfs_quota_us`),
      files.text(`${folder}/cpu.cfs_period_us`),
    ];
    // "No limit" is `max` in v2 and -1 in v1; neither gives a positive ratio.
    const cpus = Number(time) / Number(period);
    if (cpus > 0) quota = Math.min(quota, cpus);
  }
  return quota;
}

function* cpuGroupFolders(files: SystemFiles): Generator<string> {
  const groups = (files.text('proc/self/cgroup') ?? '').split('\n').map((line) => /^\d+:([^:]*):(.*)$/.exec(line));
  for (const line of (files.text('proc/self/mountinfo') ?? '').split('\n')) {
    const [mount, filesystem = ''] = line.split(' - ');
    const [type, , options = ''] = filesystem.split(' ');
    if (type !== 'cgroup2' && !(type === 'cgroup' && options.split(',').includes('cpu'))) continue;
    const [, , , mountedGroup, mountPoint] = mount.split(' ');
    const controller = type === 'cgroup2' ? '' : 'cpu';
    const group = groups.find((match) => match?.[1].split(',').includes(controller))?.[2] ?? '/';

    // A container mounts only its own group, and may still see that group's full name on the host.
    const below = posix.relative(mountedGroup, group);
    const steps = below.startsWith('..') ? [] : below.split('/').filter(Boolean);
    for (let depth = 0; depth <= steps.length; depth++) yield posix.join(mountPoint, ...steps.slice(0, depth));
  }
}
