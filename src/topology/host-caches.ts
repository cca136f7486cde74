import { parseBytes } from '../support/units.js';
import { readHostTopology } from './host.js';
import { type CacheInstance, cacheLevels, type ReadHardware } from './reading.js';
import { CPUS, SystemFiles } from './sysfs.js';

/** The host's topology, with the data caches of the CPUs that this process may use. */
export function readHostHardware(root = '/'): ReadHardware {
  const files = new SystemFiles(root);
  const { nodes, distances, assumptions: found } = readHostTopology(root);
  const assumptions = [...found];
  const cpus = nodes.flatMap((node) => node.cpus);
  const online = files.ids(`${CPUS}/online`)?.length ?? 0;
  if (cpus.length < online)
    assumptions.push(`Took only the ${cpus.length} of ${online} CPUs that this process may use.`);

  const caches = new Map<string, CacheInstance>();
  for (const cpu of cpus) {
    for (let index = 0; ; index++) {
      const folder = `${CPUS}/cpu${cpu}/cache/index${index}`;
      const number = (file: string): number | undefined => Number(files.text(`${folder}/${file}`)) || undefined;
      const level = number('level');
      if (level === undefined) break;
      const size = parseBytes(files.text(`${folder}/size`) ?? '');
      if (!size || files.text(`${folder}/type`) === 'Instruction') continue;
      const sharers = (files.ids(`${folder}/shared_cpu_list`) ?? [cpu]).filter((sharer) => cpus.includes(sharer));
      const geometry = { ways: number('ways_of_associativity'), lineSize: number('coherency_line_size') };
      caches.set(`${level} ${sharers}`, { level, size, ...geometry, cpus: sharers });
    }
  }
  return {
    nodes: nodes.map((node) => ({ ...node, cpus: node.cpus.toSorted((a, b) => a - b) })),
    distances,
    caches: cacheLevels([...caches.values()]),
    threadsPerCore: files.ids(`${CPUS}/cpu${cpus[0]}/topology/thread_siblings_list`)?.length,
    assumptions,
  };
}
