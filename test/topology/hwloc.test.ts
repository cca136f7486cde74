import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseHwloc } from '../../src/topology/hwloc.js';
import { damaged, resultOrRefusal } from '../damage.js';

// Both samples are one synthetic machine, as exported by lstopo 2.9.
const [v1, v2] = [1, 2].map((version) => readFileSync(new URL(`samples/hwloc${version}.xml`, import.meta.url), 'utf8'));

test.each([
  [1, v1],
  [2, v2],
])('reads format %i', (_, text) => {
  const read = parseHwloc(text, 'f');
  expect(read).toMatchObject({ threadsPerCore: 2, pageSize: 4096, assumptions: [] });
  expect(read.nodes).toEqual([
    { id: 0, cpus: [0, 1, 2, 3], memory: 1e9 },
    { id: 1, cpus: [4, 5, 6, 7], memory: 1e9 },
  ]);
  expect(read.distances.flat()).toEqual([10, 21, 22, 10]);
  expect(read.caches.map(({ level, sizes, instances }) => [level, sizes[0], instances.length])).toEqual([
    [1, 32768, 4],
    [2, 262144, 4],
    [3, 4e6, 2],
  ]);
});

test('distances follow their nodes when ids are out of order', () => {
  const renumbered = v1.replace('"NUMANode" os_index="0"', '"NUMANode" os_index="7"');
  expect(parseHwloc(renumbered, 'f').nodes.map(({ id }) => id)).toEqual([1, 7]);
  expect(parseHwloc(renumbered, 'f').distances.flat()).toEqual([10, 22, 21, 10]);
  expect(parseHwloc(v2.replace('>0 1 <', '>1 0 <'), 'f').distances.flat()).toEqual([10, 22, 21, 10]);
});

test('a second memory beside the same CPUs becomes a node without CPUs; bandwidths are not distances', () => {
  const hbm = '<object type="NUMANode" subtype="HBM" os_index="2" local_memory="4096"/>';
  const read = parseHwloc(v2.replace('<object type="NUMANode"', `${hbm}$&`).replace('kind="5"', 'kind="9"'), 'f');
  expect(read.nodes.map(({ cpus }) => cpus.length)).toEqual([4, 4, 0]);
  expect(read.assumptions).toEqual([
    expect.stringContaining('not to node 2'),
    expect.stringContaining('No node dist'),
    expect.stringContaining('all 3 nodes'),
  ]);
});

test('CPUs whose memory is hidden join a neighbouring node', () => {
  const read = parseHwloc(v2.replace(/<object type="NUMANode".*?<\/object>/s, ''), 'f');
  expect(read.nodes).toEqual([{ id: 1, cpus: [0, 1, 2, 3, 4, 5, 6, 7], memory: 1e9 }]);
  expect(read.assumptions).toEqual([
    expect.stringContaining('4 CPUs are on no node'),
    expect.stringContaining('1 of 2 nodes'),
  ]);
});

test.each([
  [
    'format 2',
    v2,
    'allowed_cpuset="0x000000ff"',
    'allowed_cpuset="0x0000000b"',
    /all 8 CPUs.*allowed_cpuset has only 3/,
  ],
  [
    'format 1',
    v1,
    'online_cpuset="0x000000ff"',
    'online_cpuset="0xf...f,,0x7f"',
    /all 8 CPUs.*online_cpuset has only 7/,
  ],
  ['nodes', v2, 'allowed_nodeset="0x00000003"', 'allowed_nodeset="0x2"', /all 2 nodes.*only 1/],
  ['left out', v2, 'complete_cpuset="0x000000ff"', 'complete_cpuset="0x80000001,,0xff"', /only the 8 of 10 CPUs/],
])('a restricted machine is said to be one: %s', (_, text, from, to, note) => {
  expect(parseHwloc(text.replace(from, to), 'f').assumptions).toEqual([expect.stringMatching(note)]);
});

test('format 3 gives the page sizes once, for the whole topology', () => {
  const v3 = v2
    .replace('version="2.0"', 'version="3.0"')
    .replace(/<page_type[^>]*>/g, '')
    .replace('</topology>', '<info name="PageSizes" value="65536,2097152,536870912"/>$&');
  expect(parseHwloc(v3, 'f').pageSize).toBe(65536);
  expect(() => parseHwloc(v3.replace('65536,', '64k,'), 'f')).toThrow(/not a list of page sizes/);
});

test('distances for some of the nodes give way to those for all', () => {
  const partial = '<distances2 type="NUMANode" kind="6"><indexes>1 </indexes><u64values>7 </u64values></distances2>';
  const text = v2.replace(' name="NUMALatency"', '').replace('<distances2', `${partial}$&`);
  expect(parseHwloc(text, 'f').distances.flat()).toEqual([10, 21, 22, 10]);
});

test('format 1 without nodes is one node', () => {
  const text =
    '<topology><object type="Machine" local_memory="8192"><object type="PU" os_index="3"/></object></topology>';
  expect(parseHwloc(`$ lstopo --of xml\n${text}\n$ `, 'f')).toMatchObject({
    nodes: [{ id: 0, cpus: [3], memory: 8192 }],
    assumptions: [expect.stringContaining('Skipped the text around')],
  });
});

test.each([
  [v2.replace('local_memory="1000000000"', 'local_memory="lots"'), /^f:10: local_memory="lots" is not a whole number/],
  [v2.replace('10 21 22 10', '10 21 22'), /^f:56: expected 2 × 2/],
  [v2.replace('version="2.0"', 'version="9.0"'), /^f:3: hwloc XML version "9.0" is unknown/],
  [v2.split('\n').slice(0, 20).join('\n'), /^f:20: .*cut off/],
  ['<html></html>', /^f:1: expected one <topology>/],
])('names the line of fault %#', (text, message) => {
  expect(() => parseHwloc(text, 'f')).toThrow(message);
});

test('damaged XML gives a whole topology or a clear error', async () => {
  await fc.assert(
    fc.asyncProperty(fc.oneof(damaged(v1), damaged(v2)), async (bytes) => {
      const read = await resultOrRefusal(() => parseHwloc(bytes.toString(), 'f'));
      if (read) expect(read.distances.flat().filter(Number.isFinite)).toHaveLength(read.nodes.length ** 2);
    }),
    { numRuns: 200 },
  );
});
