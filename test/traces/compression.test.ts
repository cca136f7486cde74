import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PrsdCompressor, PrsdExpander } from '../../src/traces/compression/prsd.js';
import { StreamMetrics } from '../../src/traces/compression/stream-metrics.js';
import { addressStreams, nest } from './streams.js';

function compress(addresses) {
  const descriptors = [];
  const compressor = new PrsdCompressor((descriptor) => descriptors.push(descriptor));
  for (const address of addresses) compressor.push(address);
  compressor.flush();
  return descriptors;
}
const loop = (stride, length) => ({ stride, length });

test('a block of a matrix is one PRSD, and whole rows are one RSD', () => {
  expect(compress(nest(0, [loop(1, 4), loop(200, 3)]))).toEqual([{ start: 0, loops: [loop(1, 4), loop(200, 3)] }]);
  expect(compress(nest(0, [loop(1, 200), loop(200, 3)]))).toEqual([{ start: 0, loops: [loop(1, 600)] }]);
});

test('runs of different strides are not merged', () => {
  expect(compress([0, 1, 2, 10, 12, 14])).toEqual([
    { start: 0, loops: [loop(1, 3)] },
    { start: 10, loops: [loop(2, 3)] },
  ]);
});

test('any stream decodes to itself', () => {
  const deep = nest(
    0,
    Array.from({ length: 11 }, (_, depth) => loop(3 ** depth, 2)),
  );
  fc.assert(
    fc.property(addressStreams, (addresses) => {
      const descriptors = compress(addresses);
      expect(descriptors.flatMap(({ start, loops }) => nest(start, loops))).toEqual(addresses);
      const expander = new PrsdExpander(() => descriptors.shift());
      expect(addresses.map(() => expander.next())).toEqual(addresses);
    }),
    { numRuns: 1000, examples: [[deep]] },
  );
});

function measure(addresses) {
  const metrics = new StreamMetrics();
  for (const address of addresses) metrics.add(0, 2, address);
  return metrics.finish(() => ({ file: 'a.ts', line: 1, column: 1, text: 'A' }))[0];
}

test.each([
  ['a sum over 8192 doubles', [loop(8, 8192)], 8192, 8],
  ['a walk down the columns of a matrix', [loop(8000, 999), loop(8, 1000)], 999, 8000],
  ['ten sweeps', [loop(8, 10240), loop(0, 10)], 10240, 8],
])("%s has METRIC's published stream metrics", (_, loops, meanLength, stride) => {
  expect(measure(nest(4096, loops))).toMatchObject({
    ref: 'A_Read_1',
    regularity: 1,
    meanLength,
    strides: { distinct: 1, commonest: [{ value: stride, share: 1 }] },
  });
});

test('runs shorter than three are irregular', () => {
  const squares = Array.from({ length: 100 }, (_, i) => i * i);
  expect(measure(squares)).toMatchObject({ accesses: 100, regularity: 0, meanLength: 0, lengths: { distinct: 0 } });
  expect(measure([0, 1, 2, 50, 40, 9, 7, 5, 3, 1])).toMatchObject({
    predictable: 8,
    meanLength: 4,
    strides: { distinct: 2 },
  });
});

test('cores that share a ref do not break up its runs', () => {
  const metrics = new StreamMetrics();
  for (let i = 0; i < 20; i++) metrics.add(i % 2, 0, 1000 * (i % 2) + 4 * i);
  expect(metrics.finish(() => undefined)).toMatchObject([{ regularity: 1, meanLength: 10 }]);
});
