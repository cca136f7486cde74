import { z } from 'zod';
import type { Topology } from '../../topology/topology.js';
import { bandwidth, bytes, choice, count, countOr, cycles, flag, policyName, real } from './fields.js';

export const MAX_CORES = 2048;
export const MAX_NODES = 1024;
const MAX_WAYS = 4096;
const MAX_ENTRIES = 2 ** 26;
const GiB = 2 ** 30;
const MAX_MEMORY = 2 ** 50;

/** Keys under one name, all of which have defaults. */
const group = <Shape extends z.ZodRawShape>(shape: Shape) => z.strictObject(shape).prefault({} as never);
const ways = (initial: number) => count(1, MAX_WAYS).default(initial).describe('Ways in a set.');
const replacement = () =>
  choice(['lru', 'plru']).default('lru').describe('True LRU, or tree pseudo-LRU (at most 32 ways).');
const cleanEvictions = (initial: 'silent' | 'notify') =>
  choice(['silent', 'exclusive', 'notify'])
    .default(initial)
    .describe('Which clean lines a cache tells this directory that it drops: none, exclusive ones, or all.');

const node = z.strictObject({
  id: count(0, 2 ** 20),
  cpus: z.array(count(0, 2 ** 20), { error: 'a list of CPU numbers' }),
  memory: bytes(0, MAX_MEMORY),
});

/** Every key of a machine, apart from the options that policies declare for themselves. */
export const machineSchema = z.strictObject({
  name: z.string({ error: 'text' }).default('custom').describe('The name that reports show.'),
  description: z.string({ error: 'text' }).default('').describe('What the machine is, and where its values come from.'),
  cores: count(1, MAX_CORES).default(4).describe('Cores in the whole machine.'),
  clock: real(0.001, 100).default(1).describe('GHz. Every latency is in cycles of this clock.'),
  lineSize: bytes(1, 4096).default(64).describe('Bytes in a cache line; a power of two.'),
  pageSize: bytes(1, GiB).default(4096).describe('Bytes in a page; a power of two.'),
  protocol: choice(['msi', 'mesi', 'mesif'])
    .default('mesi')
    .describe('With several shared caches, the F state exists between them and each chip runs MESI.'),
  flow: policyName().default('home-snoop').describe('Who sends which message in a transaction.'),
  placement: policyName().default('first-touch').describe('Which node a page lives on.'),
  sampling: countOr(1, 2 ** 24, ['auto'])
    .default('auto')
    .describe('At footprint fidelity, simulate one line in this many.'),
  quantum: cycles()
    .default(100)
    .describe('How far a core may run ahead of the earliest other core; 0 gives strict time order.'),
  core: group({
    outstanding: count(1, 64)
      .default(1)
      .describe('Fill buffers: stores in flight at once, and with them the loads of a perfect prefetcher.'),
    threads: count(1, 8)
      .default(1)
      .describe(
        'Hardware threads (SMT). Each runs a worker, and they share the core, its caches, its TLB and its NCRT.',
      ),
    flopsPerCycle: real(0.001, 1e6).default(2).describe('The rate for the arithmetic that a kernel declares.'),
  }),
  prefetch: group({
    kind: choice(['perfect', 'stream', 'none'])
      .default('perfect')
      .describe(
        'perfect overlaps sequential loads in the fill buffers; stream has buffers of its own; with none, every load blocks.',
      ),
    streams: count(1, 256).default(32).describe('Streams that it follows at once.'),
    depth: count(1, 1024).default(16).describe('Lines in flight for all streams together.'),
    distance: count(1, 1024).default(20).describe('Lines that it runs ahead of the core in one stream.'),
    training: count(1, 1024).default(2).describe('Misses of a new stream that are not prefetched.'),
  }),
  l1: group({
    size: bytes(1, GiB).default(32768).describe('The first-level data cache of each core.'),
    ways: ways(8),
    latency: cycles().default(1).describe('Cycles for a hit.'),
    overlap: count(1, 64)
      .default(1)
      .describe('Hits in flight at once; every access costs the latency divided by this.'),
    replacement: replacement(),
  }),
  l2: group({
    size: bytes(0, GiB).default(0).describe('A private second level that includes the first; 0 for none.'),
    ways: ways(8),
    latency: cycles().default(10).describe('Cycles added to a first-level miss.'),
    replacement: replacement(),
  }),
  llc: group({
    size: bytes(0, 4 * GiB)
      .default(0)
      .describe('The shared last-level cache of each socket; 0 for none.'),
    ways: ways(8),
    banks: countOr(1, MAX_CORES, ['auto']).default('auto').describe('Banks in a socket; auto is one a core.'),
    latency: cycles().default(15).describe('Cycles for a look-up, in parallel with the directory.'),
    replacement: replacement(),
  }),
  tlb: group({
    entries: count(0, 65536).default(0).describe('Entries in the data TLB of each core; 0 for no translation.'),
    ways: countOr(1, MAX_WAYS, ['full']).default('full').describe('Ways in a set.'),
    latency: real(0, 1e7).default(1).describe('Cycles for each page that raccd_register looks up.'),
    missLatency: cycles().default(30).describe('Cycles for a page walk.'),
  }),
  directory: group({
    entries: countOr(1, MAX_ENTRIES, ['auto', 'unbounded'])
      .default('auto')
      .describe(
        'Entries for each socket, or for each node where there is no shared cache. auto is one for each line of the shared cache (without one: of the private caches of a node), divided by the ratio.',
      ),
    ratio: count(1, 2 ** 20)
      .default(1)
      .describe('64 means 1:64: one entry for every 64 lines.'),
    ways: ways(8),
    replacement: replacement(),
    latency: cycles().default(15).describe('Cycles for a look-up.'),
    occupancy: real(0, 1e7).default(1).describe('Cycles for which a request keeps its bank or home busy.'),
    sharers: policyName().default('full-map').describe('How an entry records who holds the line.'),
    pointers: count(0, 64).default(4).describe('Pointers in an entry, for the encodings that have them.'),
    granularity: choice(['line', 'page']).default('line').describe('Whether sharers are recorded by line or by page.'),
    allocation: policyName().default('always').describe('Which misses get an entry.'),
    busy: policyName().default('never').describe('What becomes of a request for a line whose home awaits a reply.'),
    multicast: flag().default(false).describe('Whether the network copies one invalidation and merges the answers.'),
    workerSets: flag().default(false).describe('Whether to count the sharers that each request meets.'),
    level: choice(['cores', 'sockets'])
      .default('cores')
      .describe(
        'With several shared caches: whether the seven keys above and `timing` apply among the cores of each socket, or among the sockets. The other level is a full map.',
      ),
    cleanEvictions: cleanEvictions('silent'),
    tagBits: count(0, 64).default(42).describe('Tag bits in an entry, for the storage figure.'),
  }),
  timing: group({
    remote: cycles().default(0).describe('Cycles added to a transaction whose home is on another node.'),
    write: cycles().default(0).describe('Cycles added to a request for the right to write.'),
    supply: cycles().default(0).describe("Cycles added to a cache's look-up when it has to send the data."),
    snoop: cycles().default(0).describe('Cycles between two invalidations that one sender sends one by one.'),
    merge: cycles().default(0).describe('Cycles to merge the acknowledgments of a multicast.'),
    overlapLookup: flag().default(false).describe('Whether memory is read while the directory is looked up.'),
  }),
  home: group({
    latency: cycles().default(15).describe('Cycles for a look-up in the in-memory directory between sockets.'),
    cleanEvictions: cleanEvictions('notify'),
  }),
  switch: group({
    entries: countOr(1, MAX_ENTRIES, ['auto'])
      .default('auto')
      .describe("Entries in each coherence switch's directory; auto is twice the lines that a module can cache."),
    ways: ways(16),
    latency: cycles().default(0).describe('Cycles for a switch to answer a snoop itself.'),
    bandwidth: bandwidth().default('unlimited').describe('GB/s through one switch, in each direction.'),
    linkBandwidth: bandwidth().default('unlimited').describe('GB/s from one switch to one other.'),
    buffers: countOr(1, 2 ** 20, ['unlimited'])
      .default('unlimited')
      .describe('Lines that can wait at a port or link. A request for one more is refused, and sent again.'),
  }),
  ncrt: group({
    entries: count(0, 4096).default(32).describe('Ranges in the Non-Coherent Region Table of each core.'),
    latency: cycles().default(1).describe('Cycles added to every private-cache miss.'),
    flushLatency: cycles().default(1).describe('Cycles for each non-coherent line that is flushed.'),
  }),
  chip: group({
    kind: policyName().default('none').describe('The network between the cores and banks of a socket.'),
    hopLatency: real(0, 1e7).default(2).describe('Cycles for one link and one router.'),
  }),
  network: group({
    kind: policyName().default('distance').describe('The network between nodes.'),
    hopLatency: real(0, 1e7)
      .default(10)
      .describe('Cycles for one hop, one way; on `distance`, for each unit above local.'),
    latency: real(0, 1e7).default(0).describe('Cycles for any message between sockets, beside its hops.'),
    byteLatency: real(0, 1e4).default(0).describe('Cycles more for each of its bytes.'),
    bandwidth: bandwidth().default('unlimited').describe('GB/s from one node to one other in its module.'),
    channels: choice(['shared', 'separate'])
      .default('shared')
      .describe(
        'With separate, control messages share the rate of a link or port with data, but do not wait behind it.',
      ),
    controlSize: bytes(1, 1024).default(8).describe('A control message. A data message is this plus a line.'),
  }),
  memory: group({
    latency: cycles().default(100).describe('Cycles for an idle controller to read a line.'),
    bandwidth: bandwidth().default('unlimited').describe("GB/s of each node's controller, reads and writes together."),
    allocator: choice(['contiguous', 'fragmented'])
      .default('contiguous')
      .describe('Whether neighbouring virtual pages get neighbouring frames.'),
  }),
  dram: group({
    banks: count(0, 1024)
      .default(0)
      .describe('Banks behind each controller, each with an open row; 0 for no such model.'),
    rowSize: bytes(1, 2 ** 24)
      .default(8192)
      .describe('Bytes in a row. Rows are spread over the banks by a hash of their number.'),
    hitLatency: cycles().default(30).describe('Cycles added to memory.latency when the row is open.'),
    emptyLatency: cycles().default(60).describe('The same when the bank has no open row.'),
    conflictLatency: cycles().default(90).describe('The same when another row has to be closed first.'),
  }),
  paging: group({
    driver: choice(['os', 'gpu'])
      .default('os')
      .describe(
        "os: one page table. gpu: a page table for each node, filled by faults that a host serves; pages start in the host's memory and return there from a full node, and remote lines are not cached.",
      ),
    faultLatency: cycles()
      .default(2000)
      .describe('Cycles to serve a fault. Under the os driver the first touch of a page is free.'),
    faultHandlers: count(1, 4096).default(8).describe('Faults that the host of a gpu driver serves at once.'),
    hostLatency: cycles().default(1000).describe('Cycles between a node and the host of a gpu driver, one way.'),
    hostBandwidth: bandwidth().default(32).describe('GB/s between each node and the host of a gpu driver.'),
    shootdownLatency: cycles().default(5000).describe('Cycles to take one page out of the TLBs.'),
    timeScale: z
      .union([choice(['auto']), real(1e-9, 1)], { error: 'auto, or a number from 1e-9 to 1' })
      .default('auto')
      .describe(
        "Multiplies a policy's periods. With auto they start short and grow with the run, to their full length.",
      ),
    threadMapping: flag()
      .default(true)
      .describe('Whether a policy that maps threads does so when a trace is replayed.'),
    census: flag()
      .default(false)
      .describe('Counts every access by page, for placement accuracy. A policy that watches accesses always does.'),
  }),
  runtime: group({
    create: cycles().default(500).describe('Cycles to create a task.'),
    dependence: cycles().default(100).describe('Cycles more for each of its regions.'),
    queue: cycles().default(100).describe('Cycles to put a task on a ready queue, or to take one off.'),
    wake: cycles().default(50).describe('Cycles to release one successor.'),
    planStep: cycles()
      .default(30)
      .describe("Cycles for one step of the graph regime's planner. The default is about what ours takes."),
    stack: flag().default(false).describe("Whether tasks keep writing their kernel's stack frames, coherently."),
    code: flag()
      .default(false)
      .describe(
        "Whether tasks keep fetching their kernel's code, coherently, into an instruction cache shaped like the L1.",
      ),
    winner: choice(['longest-idle', 'nearest'])
      .default('longest-idle')
      .describe('Which of the idle workers of a queue gets a new task.'),
    lock: choice(['none', 'spin'])
      .default('none')
      .describe('With spin, a ready queue has a lock, and every idle worker that sees a new task takes it in turn.'),
  }),
  migration: group({
    interval: count(0, 2 ** 40)
      .default(0)
      .describe('Cycles between two moves of a worker to another core of its node; 0 for never.'),
    latency: cycles().default(2000).describe('Cycles that a move costs a running task, beside the flush.'),
  }),
  numa: group({
    nodes: count(1, MAX_NODES).default(1).describe('NUMA nodes; the cores are divided evenly over them.'),
    coresPerNode: countOr(1, MAX_CORES, ['any'])
      .default('any')
      .describe('With a number, setting either of cores and numa.nodes alone changes the other too.'),
    memory: bytes(1, MAX_MEMORY).default(MAX_MEMORY).describe('Memory of each node.'),
    near: count(10, 255).default(20).describe('The distance between two nodes of one module; local is 10.'),
    far: count(10, 255).default(40).describe('The distance between modules.'),
    nodesPerSocket: count(1, MAX_NODES).default(1).describe('Nodes that share one chip and its last-level cache.'),
    nodesPerModule: countOr(1, MAX_NODES, ['all'])
      .default('all')
      .describe('Nodes behind one coherence switch; all means one module and no switch.'),
  }),
  nodes: z
    .array(node, { error: 'a list of { id, cpus, memory }' })
    .min(1, { error: 'a list with at least one node' })
    .max(MAX_NODES, { error: `a list of at most ${MAX_NODES} nodes` })
    .optional()
    .describe('The nodes one by one, in place of cores, numa.nodes and numa.memory.'),
  distances: z
    .array(z.array(count(1, 65535), { error: 'a row of distances' }), { error: 'a list of rows' })
    .optional()
    .describe('A row for each node, in place of numa.near and numa.far.'),
});

type Parsed = z.output<typeof machineSchema>;

/** A resolved machine: plain JSON, every key present, sizes in bytes. */
export type MachineConfig = Omit<Parsed, 'nodes' | 'distances'> & Topology;

/** What a preset, a machine file or a user's object holds: any part of a configuration. Sizes may be text. */
export type MachineDescription = { readonly extends?: string } & {
  readonly [Key in keyof Parsed]?: Key extends 'nodes' | 'distances'
    ? readonly unknown[]
    : Parsed[Key] extends object
      ? { readonly [Field in keyof Parsed[Key]]?: Parsed[Key][Field] | string }
      : Parsed[Key] | string;
} & { readonly [policySection: string]: unknown };
