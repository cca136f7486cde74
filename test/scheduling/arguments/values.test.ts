import fc from 'fast-check';
import { createRuntime } from 'homenode';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { BACKENDS } from '../../runtime/backends.js';
import { fail } from '../../runtime/kernels.mjs';
import * as k from './kernels.mjs';

class Point {
  x = 1;
  get hidden() {
    return 2;
  }
}

const buffers = fc.tuple(fc.uint8Array({ minLength: 24, maxLength: 24 }), fc.boolean()).map(([bytes, shared]) => {
  const buffer = shared ? new SharedArrayBuffer(24) : new ArrayBuffer(24);
  new Uint8Array(buffer).set(bytes);
  return buffer;
});
const Views = fc.constantFrom(Uint8Array, Int16Array, Float32Array, Float64Array, BigInt64Array, DataView);
const leaves = fc.oneof(
  fc.anything({ maxDepth: 1, withBigInt: true, withDate: true, withBoxedValues: true, withSparseArray: true }),
  fc.string({ unit: 'binary', maxLength: 50, size: 'max' }),
  buffers,
  fc.tuple(buffers, Views, Views).map(([buffer, A, B]) => [new A(buffer, 8, 2), new B(buffer)]),
  buffers.map((buffer) => Buffer.from(buffer, 3, 5)),
  fc.string().map((text) => new Blob([text], { type: 'text/plain' })),
  buffers.map((cause) => new RangeError('bad', { cause })),
  fc.constantFrom(/a+/gi, new Point(), Object.create(null)),
);
const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    leaves,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.tuple(tie('value'), tie('value')).map(([key, item]) => new Map([[key, new Set([item, key])]])),
    tie('value').map((item) => Object.assign(new Point(), { item })),
    tie('value').map((item) => Object.assign([], { item })),
    tie('value').map((item) => Object.defineProperty({}, 'item', { get: () => item, enumerable: true })),
    tie('value').map((item) => {
      const ring = { item };
      return Object.assign(ring, { ring });
    }),
  ),
}));

describe.each(Object.entries(BACKENDS))('on %s', (_, options) => {
  let rt;
  beforeAll(async () => {
    rt = await createRuntime(options);
  });
  afterAll(() => rt.close());

  test('a task and its child get what structuredClone gives', async () => {
    await fc.assert(
      fc.asyncProperty(values, async (value) => {
        const expected = k.describe(structuredClone(value));
        const texts = [k.tell, k.handOn].map((kernel) => {
          const text = rt.array(Uint8Array, Buffer.byteLength(expected));
          rt.spawn(kernel, { value, text });
          return text;
        });
        await rt.taskwait();
        expect(texts.map(({ data }) => Buffer.from(data).toString())).toEqual([expected, expected]);
      }),
      { numRuns: 150 },
    );
  });

  test('a typed array has a buffer of its own', async () => {
    const out = rt.array(Float64Array, 2);
    rt.spawn(k.bits, { value: Float32Array.of(1, 2, 3), out });
    await rt.taskwait();
    expect([...out.data]).toEqual([0x3f800000, 12]);
  });

  test('shared memory stays shared, and the rest is copied at spawn, while descriptors are reused', async () => {
    const cells = new Int32Array(new SharedArrayBuffer(4 * 64));
    const value = { cells, at: 1, depth: 5 };
    for (let round = 0; round < 20; round++) {
      rt.spawn(k.count, { value });
      value.at = 0;
      if (round % 4 === 3) await rt.taskwait();
      value.at = 1;
    }
    expect([...cells]).toEqual(Array.from(cells, (_, at) => 20 * at));
  });

  test('what structuredClone refuses is refused at spawn', () => {
    const shared = new SharedArrayBuffer(1);
    for (const value of [Symbol(), [() => 1], { shared, later: Promise.resolve() }, new Proxy({}, {}), new WeakMap()]) {
      expect(() => rt.spawn(k.count, { value })).toThrow(/"value": a value must be plain data/);
    }
  });
});

test('a worker that replaces a dead one gets the values of the tasks that still wait', async () => {
  await using rt = await createRuntime({ workers: 1 });
  const cells = new Int32Array(new SharedArrayBuffer(16));
  rt.spawn(fail, { how: 'die', x: rt.array(Float64Array, 1) }, { priority: 1 });
  rt.spawn(k.count, { value: { cells, at: 1, depth: 1 } });
  await expect(rt.taskwait()).rejects.toThrow('its worker died');
  expect([...cells]).toEqual([0, 1, 2, 3]);
});
