import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { readHostTopology } from '../../src/topology/host.js';
import { readHostHardware } from '../../src/topology/host-caches.js';
import { scratchFolder } from '../scratch.js';

const twoNodes = {
  'sys/devices/system/cpu/online': '0-7\n',
  'sys/devices/system/node/online': '0,8\n',
  'sys/devices/system/node/node0/cpulist': '0-3\n',
  'sys/devices/system/node/node0/meminfo': 'Node 0 MemTotal:       1024 kB\nNode 0 MemFree: 1 kB\n',
  'sys/devices/system/node/node0/distance': '10 21\n',
  'sys/devices/system/node/node8/cpulist': '4-7\n',
  'sys/devices/system/node/node8/meminfo': 'Node 8 MemTotal:       0 kB\n',
  'sys/devices/system/node/node8/distance': '21 10\n',
};
const host = (files) => readHostTopology(scratchFolder({ ...twoNodes, ...files }));

test('reads nodes with sparse ids and no memory', () => {
  expect(host({})).toEqual({
    nodes: [
      { id: 0, cpus: [0, 1, 2, 3], memory: 1 << 20 },
      { id: 8, cpus: [4, 5, 6, 7], memory: 0 },
    ],
    distances: [
      [10, 21],
      [21, 10],
    ],
    parallelism: 8,
    assumptions: [],
  });
});

test('keeps only the CPUs in the affinity mask', () => {
  const { nodes, parallelism } = host({ 'proc/self/status': 'Name:\tnode\nCpus_allowed_list:\t5,7-63\n' });
  expect(nodes.map((node) => node.cpus)).toEqual([[], [5, 7]]);
  expect(parallelism).toBe(2);
});

test('lists a thread of each core before second threads', () => {
  const siblings = ['0-1', '0-1', '2-3', '2-3'].map((list, cpu) => [
    `sys/devices/system/cpu/cpu${cpu}/topology/thread_siblings_list`,
    list,
  ]);
  expect(host(Object.fromEntries(siblings)).nodes[0].cpus).toEqual([0, 2, 1, 3]);
});

test('honours the tightest cgroup v2 quota above the process', () => {
  const { parallelism } = host({
    'proc/self/cgroup': '0::/jobs/7\n',
    'proc/self/mountinfo': '41 31 0:38 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw\n',
    'sys/fs/cgroup/jobs/cpu.max': '250000 100000\n',
    'sys/fs/cgroup/jobs/7/cpu.max': 'max 100000\n',
  });
  expect(parallelism).toBe(3);
});

test.each([
  ['50000', 1],
  ['-1', 8],
])('honours a cgroup v1 quota of %s in a container', (quota, expected) => {
  const { parallelism } = host({
    'proc/self/cgroup': '3:cpuset:/other\n2:cpu,cpuacct:/docker/abc\n',
    'proc/self/mountinfo': '32 31 0:29 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n',
    'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': quota,
    'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000',
  });
  expect(parallelism).toBe(expected);
});

test('falls back to one node without sysfs, and says so', () => {
  const { nodes, distances, parallelism, assumptions } = readHostTopology(scratchFolder());
  expect(nodes).toHaveLength(1);
  expect(nodes[0].memory).toBeGreaterThan(0);
  expect(distances).toEqual([[10]]);
  expect(parallelism).toBe(availableParallelism());
  expect(assumptions).toEqual([expect.stringContaining('assumed one node')]);
});

test('reads the data caches, once for each instance', () => {
  const cache = (cpu, index, fields) =>
    Object.entries(fields).map(([file, value]) => [
      `sys/devices/system/cpu/cpu${cpu}/cache/index${index}/${file}`,
      `${value}\n`,
    ]);
  const caches = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((cpu) => [
    ...cache(cpu, 0, { level: 1, type: 'Instruction', size: '64K', shared_cpu_list: cpu }),
    ...cache(cpu, 1, { level: 1, type: 'Data', size: '48K', ways_of_associativity: 12, shared_cpu_list: cpu }),
    ...cache(cpu, 2, {
      level: 2,
      type: 'Unified',
      size: '4096K',
      coherency_line_size: 64,
      shared_cpu_list: cpu < 4 ? '0-3' : '4-7',
    }),
  ]);
  const read = readHostHardware(scratchFolder({ ...twoNodes, ...Object.fromEntries(caches) }));
  expect(read.caches.map((level) => ({ ...level, sizes: level.sizes[0], instances: level.instances.length }))).toEqual([
    { level: 1, sizes: 49152, ways: 12, instances: 8 },
    { level: 2, sizes: 4 << 20, lineSize: 64, instances: 2 },
  ]);
});
