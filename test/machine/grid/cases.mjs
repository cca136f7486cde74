// The grid: every preset and policy, alone and on several shapes of machine. A case that is refused counts too.
const each = (key, values) => values.split(' ').map((value) => ({ [key]: value }));

const PRESETS =
  'raccd-16 bullion-s flat alewife origin-2000 cenju-4 jump-1 allarm-16 mapping-4x2 controllers-4 multi-gpu-4 chiplet-8';
const COHERENCE = ['full', 'pt', 'raccd', 'raccd+adr'];

// Tiny caches and TLBs, so that everything is evicted.
const tiny = { cores: 8, pageSize: 512, l1: { size: 1024, ways: 2, latency: 2, overlap: 4 }, core: { outstanding: 4 } };
const llc = { size: 8192, ways: 4 };
export const SHAPES = {
  chip: {
    ...tiny,
    llc: { ...llc, ways: 8, replacement: 'plru' },
    directory: { replacement: 'plru' },
    tlb: { entries: 8 },
    chip: { kind: 'mesh' },
    memory: { bandwidth: 10 },
  },
  nodes: { ...tiny, l1: { size: 1536, ways: 3 }, numa: { nodes: 8 }, tlb: { entries: 4, ways: 2 } },
  sockets: {
    ...tiny,
    l2: { size: 2560, ways: 5 },
    llc: { ...llc, size: 7680, ways: 20, banks: 3 },
    numa: { nodes: 4, nodesPerModule: 2 },
    tlb: { entries: 16, ways: 4 },
    chip: { kind: 'ring' },
    dram: { banks: 4 },
    network: { bandwidth: 3 },
    switch: { entries: 64, bandwidth: 5, linkBandwidth: 2 },
  },
};

export const SETTINGS = [
  ...each('directory.sharers', 'limited-nb limited-b coarse origin bit-pattern hierarchical chained sci limitless'),
  ...each('flow', 'strict intervention reply speculative ownership update'),
  ...each(
    'placement',
    'interleave oracle lapt sammu ipm adaptive-first-touch controller-migration origin-counters on-touch access-counter duplication grit tafe',
  ),
  ...each('protocol', 'msi mesif'),
  ...each('directory.busy', 'queue nack'),
  ...each('directory.cleanEvictions', 'exclusive notify'),
  ...each('directory.entries', 'unbounded 24'),
  ...each('network.kind', 'hypercube multistage tree'),
  ...each('quantum', '0 3000'),
  { 'directory.allocation': 'allarm' },
  { 'directory.multicast': true },
  { 'directory.workerSets': true },
  { 'directory.ratio': 4 },
  { 'directory.granularity': 'page', 'directory.entries': 'unbounded' },
  { 'directory.level': 'sockets', 'directory.sharers': 'limited-nb', 'directory.pointers': 1 },
  { 'directory.sharers': 'limitless', 'directory.pointers': 0 },
  { 'directory.sharers': 'limitless', 'directory.pointers': 1, 'limitless.profile': true },
  { 'timing.write': 3, 'timing.supply': 5, 'timing.overlapLookup': true },
  { 'l1.replacement': 'plru' },
  { 'l1.size': 4096, 'l1.ways': 4, 'l2.size': 8192, 'l2.ways': 8, 'tlb.entries': 64 },
  { 'l1.size': 512, 'l1.ways': 1 },
  { 'memory.allocator': 'fragmented' },
  { 'paging.census': true },
  { 'paging.driver': 'gpu', 'numa.memory': '64KiB' },
  { lineSize: 4, pageSize: 64 },
];

/** These have an effect only on a program of tasks. */
export const TASK_SETTINGS = [
  { 'core.threads': 2 },
  { 'migration.interval': 3000 },
  { 'core.threads': 3, 'migration.interval': 5000, 'runtime.stack': true },
  { 'runtime.stack': true, 'runtime.code': true },
  { 'runtime.lock': 'spin', 'runtime.winner': 'nearest' },
  { 'prefetch.kind': 'stream' },
  { 'prefetch.kind': 'none' },
];

/** Each case is `{ name, driver, options, size }`. `bare` is random accesses on `createMachine`; `tasks` is a program. */
export function* cases() {
  const named = (driver, label, options, size) => {
    const { machine: _, ...rest } = options;
    return { name: `${driver} ${label} ${JSON.stringify(rest)}`, driver, options, size };
  };
  for (const machine of PRESETS.split(' ')) {
    const set = { 'bullion-s': { cores: 32 }, 'multi-gpu-4': { cores: 16 } }[machine];
    for (const coherence of COHERENCE) {
      yield named('bare', machine, { machine, set, coherence });
      if (coherence !== 'raccd+adr') yield named('tasks', machine, { machine, set, coherence });
    }
    for (const extra of [{ check: true }, { profile: true }, { fidelity: 'footprint' }]) {
      yield named('tasks', machine, { machine, set, ...extra });
    }
    const sampled = { machine, set: { ...set, sampling: 8 }, fidelity: 'footprint' };
    yield named('tasks', machine, { ...sampled, coherence: 'pt', regime: 'di' }, { n: 2000, rows: 64 });
  }
  yield named('tasks', 'raccd-16', { set: { 'llc.size': '1MiB' } }, { n: 1536, rows: 128 });
  for (const [order, [shape, machine]] of Object.entries(SHAPES).entries()) {
    for (const [index, setting] of [{}, ...SETTINGS].entries()) {
      // A shared cache leaves nothing to overlap, and the refusal would hide the setting's other keys.
      const set = machine.llc ? { ...setting, 'timing.overlapLookup': undefined } : setting;
      for (const [turn, coherence] of COHERENCE.entries()) {
        const watched = (index + turn) % 2 === 0;
        yield named('bare', shape, { machine, set, coherence, check: watched, ...(watched && { observers: [] }) });
      }
      // Starting a runtime is dear, so the shapes share the three kinds of run between them.
      const watching = [{ check: true }, { profile: true }, { fidelity: 'footprint', check: true, profile: true }];
      const extra = [{}, { fidelity: 'footprint' }, watching[(index >> 1) % 3]][(index + order) % 3];
      yield named('tasks', shape, { machine, set, coherence: COHERENCE[index % 4], ...extra }, { rows: 24 });
    }
    for (const set of TASK_SETTINGS) {
      for (const extra of [{ coherence: 'raccd' }, { fidelity: 'footprint' }]) {
        yield named('tasks', shape, { machine, set, ...extra }, { rows: 96 });
      }
    }
    yield named('tasks', shape, { machine, prefetch: true });
    yield named('trace', shape, { machine, streams: false });
    yield named('tasks', shape, { machine, observers: [] });
    for (const coherence of COHERENCE) yield named('tasks', shape, { machine, coherence });
    yield named('trace', shape, { machine, coherence: 'raccd', profile: true });
    yield named('trace', shape, { machine, set: { placement: 'sammu' } });
  }
}
