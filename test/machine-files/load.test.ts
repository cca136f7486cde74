import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { presets } from '../../src/machine/build/presets.js';
import { resolveMachine } from '../../src/machine/build/resolve.js';
import { loadMachine } from '../../src/machine-files/load.js';
import { readHostTopology } from '../../src/topology/host.js';
import { damaged, resultOrRefusal } from '../damage.js';
import { scratchFile, scratchFolder } from '../scratch.js';
import { hasShared, sharedPath } from '../shared.js';

const samplePath = fileURLToPath(new URL('../machine/files/samples/version-1.yaml', import.meta.url));
const sample = readFileSync(samplePath, 'utf8');
const topologySample = (name) => readFileSync(new URL(`../topology/samples/${name}`, import.meta.url), 'utf8');
const load = (text, set?) => loadMachine(scratchFile('m', text), set);

describe('machine files', () => {
  test('a file extends a preset, and overrides go on top', async () => {
    const { config, assumptions } = await loadMachine(samplePath, { 'l1.ways': '6' });
    expect(config).toMatchObject({
      name: 'two-nodes',
      cores: 5,
      l1: { size: 49152, ways: 6 },
      directory: { entries: 'unbounded', latency: 20 },
      nodes: [
        { id: 0, memory: 2 ** 32 },
        { id: 2, cpus: [2, 3, 4] },
      ],
    });
    expect(assumptions).toEqual([]);
  });

  test.each([
    ['in UTF-16 with CRLF', Buffer.from(`\uFEFF${sample.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['in capitals', sample.toUpperCase().replace('TWO-NODES', 'two-nodes')],
    ['from a web page', `\`\`\`yaml\n${sample.replaceAll(' ', '\u00A0')}\`\`\`\n`],
    ['indented with tabs', sample.replace(/^ {2}/gm, '\t')],
    ['under a title and a prompt', `My machine\n[me@box ~]$ cat m.yaml\n${sample}`],
  ])('a file saved %s gives the same machine', async (_, text) => {
    expect((await load(text)).config).toEqual((await load(sample)).config);
  });

  test('a saved configuration, alone or in a report, gives the same machine', async () => {
    for (const name of presets.keys()) {
      const config = resolveMachine(name);
      expect(await load(JSON.stringify({ ...config, assumptions: ['x'] }))).toEqual({
        config,
        assumptions: ['x'],
        anyCores: false,
      });
      expect((await load(JSON.stringify({ schema: 1, config: { machine: config } }))).config).toEqual(config);
    }
  });

  test('a file extends another, beside itself', async () => {
    const folder = scratchFolder({
      numa: topologySample('numactl.txt'),
      m: 'extends: numa\nllc.size: 10MiB',
      loop: 'extends: loop',
    });
    expect((await loadMachine(join(folder, 'm'))).config).toMatchObject({ cores: 8, llc: { size: 10 << 20 } });
    await expect(loadMachine(join(folder, 'loop'))).rejects.toThrow(/loop:1: .*circle/);
  });

  test('only the end of a chain has to be a machine, and a fault is laid at the file that has it', async () => {
    const folder = scratchFolder({
      huge: 'extends: bullion-s\nllc.size: 20GiB',
      still: 'extends: huge\nclock: 3',
      mended: 'extends: still\nllc: { size: 10MiB }',
      odd: 'extends: flat\nl1.ways: 7',
      heir: 'clock: 3\nextends: odd',
      typo: 'extends: huge\nllc.sise: 10MiB',
      broken: 'extends: mended\n\nl1.size: 1000',
    });
    const at = (name, set?) => loadMachine(join(folder, name), set);
    const { config: expected } = await at('huge', { clock: 3, 'llc.size': '10MiB' });
    const unnamed = { name: expect.any(String), description: expect.any(String) };
    expect(expected).toMatchObject({ clock: 3, llc: { size: 10 << 20 } });
    expect((await at('mended')).config).toEqual({ ...expected, ...unnamed });
    expect((await at('still', { 'llc.size': '10MiB' })).config).toEqual({ ...expected, ...unnamed });
    await expect(at('still')).rejects.toThrow(/huge:2: llc.size/);
    await expect(at('heir')).rejects.toThrow(/odd.*: l1.size/);
    await expect(at('typo')).rejects.toThrow(/typo:2: unknown configuration key/);
    await expect(at('broken')).rejects.toThrow(/broken:3: l1.size/);
  });

  test.each([
    [sample.replace('ways', 'wais'), /m:6: unknown configuration key "l1.wais"; did you mean "l1.ways"/],
    [sample.replace('12', '7'), /m:5: l1.size: 48KiB is not a multiple of 7 ways/],
    [sample.replace('memory: 0', 'memory: lots'), /m:10: nodes.1.memory/],
    [sample.replace('version: 1', 'version: 2'), /m:1: .*not 2; upgrade/],
    [sample.replace('flat', 'flta'), /m:2: unknown machine "flta"; did you mean "flat"/],
    [`${sample}l1.ways: 4\n`, /l1.ways is set twice/],
    ['cores=8\nextends: flat', /m:1: expected "key: value"/],
    ['just some words', /is no machine/],
  ])('fault %# is named with its line', async (text, message) => {
    await expect(load(text)).rejects.toThrow(message);
  });

  test('a fault in the overrides or the name is not blamed on a file', async () => {
    await expect(load(sample, { 'l1.ways': 7 })).rejects.toThrow(/^l1.size/);
    await expect(loadMachine('bulion-s')).rejects.toThrow(/did you mean "bullion-s"/);
    await expect(loadMachine('none.yaml')).rejects.toThrow(/no such file/);
  });

  test('a damaged file gives a machine or a clear error', async () => {
    const samples = [sample, topologySample('numactl.txt'), topologySample('hwloc2.xml')];
    await fc.assert(
      fc.asyncProperty(fc.oneof(...samples.map(damaged)), async (bytes) => {
        const loaded = await resultOrRefusal(() => load(bytes));
        if (loaded) expect(resolveMachine(loaded.config)).toEqual(loaded.config);
      }),
      { numRuns: 200 },
    );
  });
});

describe('real computers', () => {
  test('hwloc gives the caches too, and what was assumed is said', async () => {
    const { config, assumptions } = await load(topologySample('hwloc2.xml'));
    expect(config).toMatchObject({ cores: 8, l1: { size: 32768 }, l2: { size: 262144 }, llc: { size: 4e6, ways: 20 } });
    expect(assumptions.join()).toMatch(/2 hardware threads.*20 ways for the L3.*latencies/);
  });

  test('a cache that spans two nodes makes them one socket', async () => {
    const cache = (level, inside) =>
      `<object type="L${level}Cache" depth="${level}" cache_size="${5120 * level}">${inside}</object>`;
    const group = (id) =>
      `<object type="Group"><object type="NUMANode" os_index="${id}"/>${cache(1, `<object type="PU" os_index="${id}"/>`)}</object>`;
    const { config } = await load(`<topology version="2.0">${cache(3, group(0) + group(1))}</topology>`);
    expect(config).toMatchObject({ numa: { nodes: 2, nodesPerSocket: 2 }, l2: { size: 0 }, llc: { size: 15360 } });
  });

  describe('caches as real computers have them', () => {
    const MiB = 1 << 20;
    const cache = (level, size, inside, more = '') =>
      `<object type="L${level}Cache" depth="${level}" cache_size="${size}" cache_linesize="64" ${more}>${inside}</object>`;
    const cpu = (id) => `<object type="PU" os_index="${id}"/>`;
    const core = (id) => cache(2, MiB, cache(1, 49152, cpu(id)));
    const node = (id, inside) =>
      `<object type="Package"><object type="NUMANode" os_index="${id}" local_memory="${2 ** 30}"/>${inside}</object>`;
    const read = async (inside) => {
      const { config, assumptions } = await load(
        `<topology version="2.0"><object type="Machine">${inside}</object></topology>`,
      );
      return { sizes: [config.l1.size, config.l2.size, config.llc.size], notes: assumptions.join('\n') };
    };

    test('unequal shared caches keep their total', async () => {
      const [large, small] = [cache(3, 96 * MiB, core(0)), cache(3, 32 * MiB, core(1))];
      const merged = await read(node(0, large + small));
      expect(merged.sizes).toEqual([49152, MiB, 128 * MiB]);
      expect(merged.notes).not.toMatch(/96/);
      const apart = await read(node(0, large) + node(1, small));
      expect(apart.sizes[2]).toBe(64 * MiB);
      expect(apart.notes).toMatch(/L3 caches differ in size: kept their total/);
    });

    test('without an L1, only the L1 is assumed', async () => {
      const { sizes, notes } = await read(node(0, cache(3, 8 * MiB, cache(2, MiB, cpu(0)) + cache(2, MiB, cpu(1)))));
      expect(sizes).toEqual([resolveMachine('bullion-s').l1.size, MiB, 8 * MiB]);
      expect(notes).toMatch(/No L1 cache is given/);
      expect(notes).not.toMatch(/No caches/);
    });

    test('a level that some CPUs lack is named', async () => {
      expect((await read(node(0, cache(3, 8 * MiB, core(0)) + core(1)))).notes).toMatch(
        /Only 1 of the 2 CPUs have an L3/,
      );
    });

    test.each([
      ['a subtype', (inside) => cache(3, 2 ** 34, inside, 'subtype="MemorySideCache"')],
      ['an info', (inside) => cache(3, 2 ** 34, `<info name="Type" value="MemorySideCache"/>${inside}`)],
      ['a type', (inside) => `<object type="MemCache" depth="1" cache_size="${2 ** 34}"/>${inside}`],
    ])('a memory-side cache, marked by %s, is left out', async (_, wrap) => {
      const { sizes, notes } = await read(node(0, wrap(core(0) + core(1))));
      expect(sizes).toEqual([49152, MiB, 0]);
      expect(notes).toMatch(/Left out the memory-side cache of 16.0 GiB/);
    });
  });

  test('host has the CPUs that this process may use', async () => {
    const cpus = ({ nodes }) => new Set(nodes.flatMap((node) => node.cpus));
    expect(cpus((await loadMachine('host')).config)).toEqual(cpus(readHostTopology()));
  });

  test.skipIf(!hasShared).each([
    ['two-socket-smt', { 0: 36, 1: 36 }, 21],
    ['threadripper-memoryless', { 0: 12, 1: 12, 2: 12, 3: 12 }, 12],
    ['power9-sparse-ids-wrapped', { 0: 64, 8: 64, 252: 0, 253: 0, 254: 0, 255: 0 }, 40],
    ['xeon-hbm-cpuless', { 0: 104, 1: 104, 2: 0, 3: 0 }, 21],
    ['epyc-cpu-compress', { 0: 16, 1: 16 }, 32],
  ])('%s loads', async (name, cpusById, distance) => {
    const { config } = await loadMachine(sharedPath(`topologies/${name}.txt`));
    expect(Object.fromEntries(config.nodes.map(({ id, cpus }) => [id, cpus.length]))).toEqual(cpusById);
    expect(config.distances[0][1]).toBe(distance);
  });
});
