// Reasons for which a policy does not fit a machine.
import type { MachineConfig } from '../../../config/schema.js';

export function needsNodes({ nodes }: MachineConfig): string | undefined {
  if (nodes.filter(({ memory }) => memory > 0).length > 1) return undefined;
  return 'only one node has memory, so there is nothing to choose; set numa.nodes, or use a NUMA machine.';
}

export function needsTlbs(config: MachineConfig): string | undefined {
  return (
    needsNodes(config) ??
    (config.tlb.entries > 0 ? undefined : 'it watches the TLBs, and there are none; set tlb.entries.')
  );
}

export function needsDram(config: MachineConfig): string | undefined {
  const reason = 'it watches the open rows of DRAM banks, and there are none; set dram.banks, or use controllers-4.';
  return needsNodes(config) ?? (config.dram.banks > 0 ? undefined : reason);
}
