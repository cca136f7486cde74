// Hosomi and others, "A DSM Architecture for a Parallel Computer Cenju-4", Figures 3 and 4.
import { createMachine } from '../../../machine/index.js';
import type { Table } from '../../../report/study.js';
import { Random } from '../../../support/random.js';

const NODES = 1024;
const GROUP = 128;
const ENCODINGS = ['full-map', 'bit-pattern', 'hierarchical', 'coarse', 'limited-b'];
const PAPER_EXAMPLE = [0, 4, 5, 32, 164];

interface Sharing {
  label: string;
  published: string | number;
  /** The readers of each line that is tried. */
  lines: number[][];
}

function sharings(trials: number): Sharing[] {
  const random = new Random(1);
  function draw(count: number, among: number): number[] {
    const readers = new Set<number>();
    while (readers.size < count) readers.add(random.below(among));
    return [...readers];
  }
  const spread = (where: string, among: number, counts: number[]): Sharing[] =>
    counts.map((count) => ({
      label: `${count} ${where}`,
      published: 'the tightest',
      lines: Array.from({ length: trials }, () => draw(count, among)),
    }));
  return [
    { label: `Nodes ${PAPER_EXAMPLE.join(', ')}`, published: 12, lines: [PAPER_EXAMPLE] },
    // The last node is kept back to write.
    ...spread('anywhere', NODES - 1, [2, 4, 8]),
    ...spread('anywhere', NODES - 1, [64, 256]).map((sharing) => ({ ...sharing, published: 'all converge' })),
    ...spread(`among ${GROUP} nodes`, GROUP, [4, 8, 32]),
  ];
}

export function precisionTable(trials: number): Table {
  const cases = sharings(trials);
  const columns = ENCODINGS.map((sharers) => {
    const set = { cores: NODES, protocol: 'msi', 'directory.sharers': sharers };
    const machine = createMachine({ machine: 'flat', set });
    let address = 0;
    let before = 0;
    const means = cases.map(({ lines }) => {
      for (const readers of lines) {
        address += machine.config.lineSize;
        for (const reader of readers) machine.read(reader, address);
        machine.write(NODES - 1, address);
      }
      const sent = machine.counters().directory.invalidations - before;
      before += sent;
      return sent / lines.length;
    });
    return [...means, machine.counters().directory.bitsPerLine];
  });
  const heads = [...cases, { label: 'Bits in an entry', published: null }];
  return {
    title: 'Sharer precision: invalidations for one write, among 1,024 nodes',
    columns: ['Sharers', 'Published for bit-pattern', ...ENCODINGS].map((title) => ({ title })),
    rows: heads.map(({ label, published }, row) => [label, published, ...columns.map((column) => column[row])]),
    notes: [
      `Each row of random sharers is the mean of ${trials} lines. The writer is the last node, and never a sharer.`,
    ],
  };
}
