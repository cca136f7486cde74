// Allocate on a remote miss. Roy and Jones, "ALLARM: Optimizing Sparse Directories for Thread-Local Data", section II.

import { INVALID, NONE } from '../../parts/base/line-state.js';
import type { AllocationPolicy } from '../../protocol/allocation.js';
import { agentsAtSites } from '../../protocol/level.js';
import { picksSome, selectors } from '../../protocol/names.js';

const options = {
  ranges: selectors(['all']).describe('Where it is on: all, names of arrays, or ranges as 0x1000-0x3000.'),
};

class AllarmTally {
  hiddenProbes = 0;
}

export const allarm: AllocationPolicy<typeof options> = {
  name: 'allarm',
  summary: "Only a miss from another node allocates an entry, and it probes the home node's cache.",
  options,
  refuse({ llc, nodes, directory }) {
    if (llc.size > 0) {
      return 'it relieves a sparse directory at the memory of each node, and this one stands at a shared cache; use allarm-16, or set llc.size=0 and numa.coresPerNode=1.';
    }
    if (nodes.some(({ cpus }) => cpus.length > 1)) {
      return 'the caches of a node must look like one, so each node needs a single core; set numa.nodes to the number of cores.';
    }
    if (directory.granularity === 'page')
      return 'it skips the entries of single lines; set directory.granularity=line.';
    return undefined;
  },
  probes: true,
  needsEveryLine: ({ ranges }) => picksSome(ranges) && 'allarm.ranges',
  counters: ({ tally, shared }) => ({ directory: { probes: tally.probes, ...shared(AllarmTally) } }),
  create(level, { ranges }) {
    const own = level.shared(AllarmTally);
    const { tally, names, config } = level;
    const local = agentsAtSites(level);
    const enabled = names.select('allarm.ranges', ranges, config.lineSize);
    return {
      untrackedHolder: (line, home) => (enabled.has(line) ? local[home] : NONE),
      stage: {
        plan({ probe, supplierState, supplierCycles, fetch }) {
          if (!probe) return;
          tally.probes++;
          if (supplierState === INVALID && supplierCycles <= fetch) own.hiddenProbes++;
        },
      },
    };
  },
};
