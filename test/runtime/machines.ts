/** `modules` pairs of nodes, near within a pair and far between pairs. */
export function pairedNodes(modules, cpusPerNode = 1) {
  const ids = Array.from({ length: 2 * modules }, (_, id) => id);
  return {
    nodes: ids.map((id) => ({
      id,
      cpus: Array.from({ length: cpusPerNode }, (_, cpu) => id * cpusPerNode + cpu),
      memory: 2 ** 30,
    })),
    distances: ids.map((from) => ids.map((to) => (from === to ? 10 : from >> 1 === to >> 1 ? 15 : 40))),
  };
}
