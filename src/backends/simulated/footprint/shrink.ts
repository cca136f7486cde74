import type { MachineConfig } from '../../../machine/config/schema.js';
import { shapeFor } from '../../../machine/parts/cache/tag-array.js';

/**
 * The machine on which one line in `factor` stands for all: every capacity is divided by the factor.
 *
 * Latencies and bandwidths stay, so time on it runs `factor` times faster. A page shrinks to no less than a line, and
 * there is no TLB, since neighbouring samples no longer share pages as neighbouring lines do.
 */
export function shrinkMachine(config: MachineConfig, factor: number): MachineConfig {
  if (factor === 1) return config;
  const { lineSize } = config;
  const cache = <Cache extends { size: number; ways: number }>(level: Cache): Cache => {
    if (level.size === 0) return level;
    const { sets, ways } = shapeFor(level.size / lineSize / factor, level.ways);
    return { ...level, size: sets * ways * lineSize, ways };
  };
  const table = <Table extends { entries: number | string }>(level: Table): Table =>
    typeof level.entries === 'number' ? { ...level, entries: Math.max(1, Math.round(level.entries / factor)) } : level;
  const pageSize = Math.max(lineSize, 2 ** Math.floor(Math.log2(config.pageSize / factor)));
  return {
    ...config,
    pageSize,
    l1: cache(config.l1),
    l2: cache(config.l2),
    llc: cache(config.llc),
    directory: table(config.directory),
    switch: table(config.switch),
    tlb: { ...config.tlb, entries: 0, latency: (config.tlb.latency * pageSize) / config.pageSize },
    memory: { ...config.memory, allocator: 'contiguous' },
    nodes: config.nodes.map((node) => ({ ...node, memory: Math.ceil(node.memory / factor) })),
  };
}
