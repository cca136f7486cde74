import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LoopFinder } from '../../src/traces/compression/loop-finder.js';
import { StreamMetrics } from '../../src/traces/compression/stream-metrics.js';
import { READ } from '../../src/traces/events/batch.js';
import { BlockDecoder, BlockEncoder } from '../../src/traces/recorded/block.js';
import { ByteReader, ByteWriter } from '../../src/traces/recorded/bytes.js';
import { DEEPEST_NEST, PrsdExpander } from '../../src/traces/recorded/prsd.js';
import { addressStreams, nest } from './streams.js';

const loop = (stride, length) => ({ stride, length });

function loopsIn(accesses) {
  const found = [];
  const write = (_codes, addresses, strides, at, period, iterations) =>
    found.push({
      starts: [...addresses.subarray(at, at + period)],
      strides: [...strides.subarray(0, period)],
      iterations,
    });
  const [codes, addresses] = [Int32Array.from(accesses, ([code]) => code), Float64Array.from(accesses, ([, at]) => at)];
  new LoopFinder({ write }).find(codes, addresses, accesses.length, true);
  return found;
}

test('each access of a loop gets its own stride, and loops of different strides are not merged', () => {
  const copy = (to, from, stride) =>
    nest(0, [loop(1, 20)]).flatMap((i) => [
      [1, from + stride * i],
      [2, to + 8 * i],
    ]);
  expect(loopsIn([...copy(1000, 0, 4), ...copy(2000, 80, -2)])).toEqual([
    { starts: [0, 1000], strides: [4, 8], iterations: 20 },
    { starts: [80, 2000], strides: [-2, 8], iterations: 20 },
  ]);
});

test('a block decodes to its events, wherever their loops begin and end', () => {
  // The refs take turns, so one that is listed twice has two strides in a loop.
  const piece = fc.record({
    refs: fc.array(fc.nat(3), { minLength: 1, maxLength: 4 }),
    addresses: fc.oneof(
      addressStreams,
      fc.tuple(fc.nat(99), fc.nat(1500)).map(([stride, length]) => nest(0, [loop(stride, length)])),
    ),
  });
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
      const events = pieces.flatMap(({ refs, addresses }) =>
        addresses.flatMap((address) => refs.map((ref, lane) => [ref, Math.floor(address / (lane + 1))])),
      );
      const [encoder, out] = [new BlockEncoder(1), new ByteWriter()];
      for (const [ref, address] of events) encoder.add(READ, 0, address, 1, ref);
      encoder.finish(out);
      const decoded = [];
      const batch = { hasRoom: true, push: (_kind, _core, address, _size, ref) => decoded.push([ref, address]) };
      new BlockDecoder(new ByteReader(out.bytes), 1).fill(batch);
      expect(decoded.join(' ')).toBe(events.join(' '));
    }),
    { numRuns: 150 },
  );
});

test('nests of descriptors expand to their addresses', () => {
  const loops = fc.array(
    fc.record({ stride: fc.integer({ min: -9, max: 9 }), length: fc.integer({ min: 1, max: 3 }) }),
    {
      maxLength: DEEPEST_NEST,
    },
  );
  fc.assert(
    fc.property(fc.array(fc.record({ start: fc.nat(), loops })), (descriptors) => {
      const addresses = descriptors.flatMap(({ start, loops }) => nest(start, loops));
      const left = descriptors.values();
      const expander = new PrsdExpander(() => left.next().value);
      expect(addresses.map(() => expander.next()).join()).toBe(addresses.join());
    }),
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
