import type { Figure } from '../common/comparison.js';
import { Bench } from './bench.js';

type Kind = 'read' | 'write';

/** On Alewife's 8×4 mesh: a home with four neighbours, those, and then nodes two hops from it. */
const HOME = 9;
const [REQUESTER, ...AROUND] = [10, 8, 1, 17, 0, 2, 16];

/** Agarwal and others, "The MIT Alewife Machine: Architecture and Performance", Table 3. */
export function alewifeLatencies(): Figure[] {
  const bench = new Bench('alewife');
  let lines = 0;
  function miss(core: number, kind: Kind, before: Kind = 'read', others: number[] = []): number {
    const address = bench.line(HOME, lines++);
    for (const other of others) bench.penalty(other, before, address);
    return bench.penalty(core, kind, address);
  }
  const rows: [string, number, number][] = [
    ['Load, local', 11, miss(HOME, 'read')],
    ['Load, remote', 38, miss(REQUESTER, 'read')],
    ['Load, dirty at the home', 42, miss(REQUESTER, 'read', 'write', [HOME])],
    ['Load, dirty at a third node', 63, miss(REQUESTER, 'read', 'write', [AROUND[0]])],
    ['Load, each one trapping', 425, trappingLoads()],
    ['Store, local', 12, miss(HOME, 'write')],
    ['Store, local, dirty at a neighbour', 40, miss(HOME, 'write', 'write', [AROUND[0]])],
    ['Store, remote', 38, miss(REQUESTER, 'write')],
    ['Store, dirty at the home', 43, miss(REQUESTER, 'write', 'write', [HOME])],
    ['Store, dirty at a third node', 66, miss(REQUESTER, 'write', 'write', [AROUND[0]])],
    ['Store, 5 sharers', 84, miss(REQUESTER, 'write', 'read', AROUND.slice(0, 5))],
    ['Store, 6 sharers, in software', 707, miss(REQUESTER, 'write', 'read', AROUND)],
  ];
  return rows.map(([label, published, ours]) => ({ label, unit: 'cycles', published, ours }));
}

/** The time from one load to the next, when each finds every pointer in use. */
function trappingLoads(): number {
  const bench = new Bench('alewife');
  const addresses = Array.from({ length: 8 }, (_, index) => bench.line(HOME, index));
  for (const address of addresses) for (const other of AROUND.slice(0, 5)) bench.penalty(other, 'read', address);
  bench.barrier();
  const ends = addresses.map((address) => {
    bench.machine.read(REQUESTER, address);
    return bench.machine.clocks[REQUESTER];
  });
  return ends[ends.length - 1] - ends[ends.length - 2];
}

/** Hosomi and others, "A DSM Architecture for a Parallel Computer Cenju-4", Table 1, in ns, by nodes. */
const CENJU_LOADS = {
  16: [470, 610, 1690, 1900, 3120],
  128: [470, 610, 2210, 2480, 4170],
  1024: [470, 610, 2730, 3060, 5220],
};

function nanoseconds({ machine: { config } }: Bench, penalty: number): number {
  return (penalty + config.l1.latency) / config.clock;
}

/** With `pt` coherence a page is private, and skips the directory, until a second node touches it. */
export function cenjuLatencies(sizes: readonly (keyof typeof CENJU_LOADS)[]): Figure[] {
  return sizes.flatMap((nodes) => {
    const bench = new Bench('cenju-4', { cores: nodes }, 'pt');
    let lines = 0;
    function load(core: number, writer?: number): number {
      const address = bench.line(0, lines++);
      if (writer !== undefined) bench.penalty(writer, 'write', address);
      return nanoseconds(bench, bench.penalty(core, 'read', address));
    }
    const isolated = load(0);
    load(1);
    const ours = [isolated, load(0), load(1), load(0, 1), load(1, 2)];
    return ['private', 'local, clean', 'remote, clean', 'local, dirty', 'remote, dirty'].map((kind, row) => ({
      label: `${nodes} nodes: ${kind}`,
      unit: 'ns',
      published: CENJU_LOADS[nodes][row],
      ours: ours[row],
    }));
  });
}

function storeToAll(nodes: number, multicast: boolean): number {
  const bench = new Bench('cenju-4', { cores: nodes, 'directory.multicast': multicast });
  for (let node = 0; node < nodes; node++) bench.machine.read(node, 0);
  return nanoseconds(bench, bench.penalty(1, 'write', 0));
}

/** Cenju-4's section 4.1, and Table 1 of Sato, Amano and others on JUMP-1. */
export function otherLatencies(nodes: 128 | 1024): Figure[] {
  const jump = new Bench('jump-1');
  const { l2, network } = jump.machine.config;
  const hops = 4;
  const label = `Cenju-4: store to a line that ${nodes} nodes share`;
  return [
    { label, unit: 'ns', published: nodes === 1024 ? 6300 : 'grows with stages', ours: storeToAll(nodes, true) },
    { label: `${label}, no multicast`, unit: 'ns', published: 'grows with sharers', ours: storeToAll(nodes, false) },
    {
      label: `JUMP-1: clean remote read over ${hops} hops in all`,
      unit: 'clocks',
      published: 152 + network.hopLatency * hops,
      ours: jump.penalty(4, 'read', jump.line(0)) - l2.latency,
    },
  ];
}
