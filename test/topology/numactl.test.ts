import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseNumactl } from '../../src/topology/numactl.js';
import { damaged, resultOrRefusal } from '../damage.js';

const sample = readFileSync(new URL('samples/numactl.txt', import.meta.url), 'utf8');
const topology = {
  nodes: [
    { id: 0, cpus: [0, 1, 4, 5], memory: 2 ** 31 },
    { id: 4, cpus: [2, 3, 6, 7], memory: 0 },
    { id: 5, cpus: [], memory: 2 ** 29 },
  ],
  distances: [
    [10, 21, 31],
    [22, 10, 14],
    [31, 14, 10],
  ],
};

test.each([
  ['as printed', sample],
  ['in capitals', sample.toUpperCase()],
  ['with tabs', sample.replace(/ +/g, '\t')],
  ['indented, with blank lines', sample.replaceAll('\n', '\n\n   ')],
  ['wrapped', sample.replace('0 1 4 5', '0 1\n4\n5').replace('22  10', '22\n10').replace('0   4', '0\n4')],
  ['compressed', sample.replace('0 1 4 5', '0-1, 4-5 (4)').replace('5 cpus:', '5 cpus: (0)')],
])('reads the output %s', (_, text) => {
  expect(parseNumactl(text, 'f')).toEqual({ ...topology, assumptions: [] });
});

test('says that it skipped prompts', () => {
  expect(parseNumactl(`$ numactl -H\n${sample}me@box:~$ `, 'f')).toEqual({
    ...topology,
    assumptions: ['Skipped 2 lines around the numactl output, such as line 1: "$ numactl -H".'],
  });
});

test('says that it assumed distances', () => {
  const read = parseNumactl(sample.replace(/node distances.*/s, 'No distance information available.\n'), 'f');
  expect(read.distances[1]).toEqual([20, 10, 20]);
  expect(read.assumptions).toEqual([expect.stringContaining('No node distances')]);
});

test.each([
  [sample.replace('2 3 6', '2 x 6'), /^f:5: "2 x 6 7" is not a list of CPU/],
  [sample.replace('2 3 6', '1 3 6'), /^f:5: CPU 1 of node 4 is already listed for node 0/],
  [sample.replace('0 1 4 5', '0-1 (4)'), /^f:2: the list names 2 CPUs/],
  [sample.replace('512 MB', '512'), /^f:9: "512" is not a size/],
  [sample.replace('node 4 size: 0 MB\n', ''), /^f:5: node 4 has no "size" line/],
  [sample.replace('node 4 free', 'oops'), /^f:7: expected/],
  [sample.replace('22  10  14', '22  10'), /^f:14: expected 3 whole numbers/],
  [sample.slice(0, sample.indexOf('node 5')), /^f:1: .*cut off/],
  [sample.slice(0, sample.indexOf('  5:')), /^f:14: .*no row for node 5/],
  [sample.slice(0, -3), /^f:15: a node is at distance 10 from itself/],
  [sample + sample, /^f:16: .*follows the distance table/],
  ['No NUMA available on this system\n', /^f:1: no NUMA nodes/],
])('names the line of fault %#', (text, message) => {
  expect(() => parseNumactl(text, 'f')).toThrow(message);
});

test('damaged output gives a whole topology or a clear error', async () => {
  await fc.assert(
    fc.asyncProperty(damaged(sample), async (bytes) => {
      const read = await resultOrRefusal(() => parseNumactl(bytes.toString(), 'f'));
      if (read) expect(read.distances.flat().filter((distance) => distance >= 10)).toHaveLength(read.nodes.length ** 2);
    }),
    { numRuns: 1000 },
  );
});

test('a node whose size is not available has no memory', () => {
  const node = (id, size) => `node ${id} cpus: ${id}\nnode ${id} size: ${size}\nnode ${id} free: <not available>\n`;
  const { nodes, assumptions } = parseNumactl(node(0, '1 MB') + node(1, '<not available>'), 'f');
  expect(nodes.map(({ memory }) => memory)).toEqual([2 ** 20, 0]);
  expect(assumptions[0]).toMatch(/not available: assumed that they have no memory/);
});
