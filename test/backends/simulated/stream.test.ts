import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { record, startRecording, stopRecording } from '../../../src/backends/simulated/capture/recorder.js';
import { StreamEncoder } from '../../../src/backends/simulated/stream/encoder.js';
import { IrregularWriter } from '../../../src/backends/simulated/stream/irregular.js';
import { PageStore } from '../../../src/backends/simulated/stream/pages.js';
import { Random } from '../../../src/support/random.js';
import { decode } from './capture.js';

function encode(store, produce) {
  const encoder = new StreamEncoder(store);
  startRecording(encoder);
  produce();
  return stopRecording(encoder);
}

const lane = fc.record({
  code: fc.oneof(fc.nat(3), fc.nat(5000)),
  start: fc.oneof(fc.nat(4096), fc.integer({ min: 0, max: 2 ** 50 })),
  stride: fc.oneof(fc.integer({ min: -16, max: 16 }), fc.constantFrom(2 ** 31, -(2 ** 31), 2 ** 31 - 1)),
});
const loops = fc.array(
  fc.record({ lanes: fc.array(lane, { minLength: 1, maxLength: 70, size: 'medium' }), iterations: fc.nat(120) }),
);

describe('an access stream', () => {
  it('decodes to what was recorded, plain or deflated', () => {
    fc.assert(
      fc.property(loops, fc.constantFrom(0, 2 ** 30), (nest, plainBytes) => {
        const accesses = nest.flatMap(({ lanes, iterations }) =>
          Array.from({ length: iterations }, (_, n) =>
            lanes.map(({ code, start, stride }) => ({ code, address: 2 ** 40 + start + n * stride })),
          ).flat(),
        );
        const store = new PageStore(plainBytes);
        const stream = encode(store, () => {
          for (const { code, address } of accesses) record(code, address);
        });
        const decoded = decode(stream, store);
        expect([stream.accesses, decoded.length, store.bytes]).toEqual([accesses.length, accesses.length, 0]);
        expect(decoded.findIndex((d, i) => d.code !== accesses[i].code || d.address !== accesses[i].address)).toBe(-1);
      }),
      { numRuns: 25 },
    );
  });

  it('has the same words whether WebAssembly or JavaScript wrote its irregular accesses', () => {
    const random = new Random(1);
    const steps = [0, 8, -8, 2 ** 31 - 1, 2 ** 31, 1 - 2 ** 31, -(2 ** 31), 2 ** 45 + 1, -(2 ** 45) - 1];
    const latest = [2 ** 52, 2 ** 52, 2 ** 52];
    const codes = Int32Array.from({ length: 30_001 }, () => [3, 1022, 1027][random.below(3)]);
    const addresses = Float64Array.from(codes, (code) => {
      latest[code % 3] += steps[random.below(steps.length)];
      return latest[code % 3];
    });
    const inPiecesOf = (length) => {
      const encoder = new StreamEncoder(new PageStore());
      for (let at = 0; at < codes.length; at += length) {
        encoder.writeIrregular(codes, addresses, at, Math.min(at + length, codes.length));
      }
      const { pages, accesses } = encoder.finish();
      return [accesses, pages.join(' ')];
    };
    expect(IrregularWriter.get()).toBeDefined();
    for (const length of [320, codes.length]) expect(inPiecesOf(length)).toEqual(inPiecesOf(64));
  });

  it('keeps a stencil whose loads share one site in a hundredth of a byte an access or so', () => {
    const store = new PageStore();
    const { accesses } = encode(store, () => {
      for (let i = 0; i < 200_000; i++) {
        for (const offset of [-4000, -8, 8, 4000]) record(11, 2 ** 20 + 8 * i + offset);
        record(23, 2 ** 30 + 8 * i);
      }
    });
    expect(store.bytes / accesses).toBeLessThan(0.05);
  });

  it('deflates the outer loops of a matrix product when memory is short', () => {
    const store = new PageStore(0);
    const n = 96;
    const { accesses } = encode(store, () => {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          for (let k = 0; k < n; k++) {
            record(11, 8 * (i * n + k));
            record(19, 2 ** 20 + 8 * (k * n + j));
          }
          record(31, 2 ** 21 + 8 * (i * n + j));
        }
      }
    });
    expect(store.bytes / accesses).toBeLessThan(0.03);
  });

  it('refuses to outgrow its limit', () => {
    const random = new Random(1);
    const irregular = () => {
      for (let i = 0; i < 100_000; i++) record(3, 8 * random.below(2 ** 24));
    };
    expect(() => encode(new PageStore(0, 100_000), irregular)).toThrow(/use smaller tasks/);
  });
});
