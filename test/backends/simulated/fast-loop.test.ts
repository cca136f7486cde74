import { parse } from 'acorn';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { portOf } from '../../../src/backends/simulated/capture/port.js';
import { affineLoop } from '../../../src/backends/simulated/loading/affine-loop.js';
import { capture, load } from './capture.js';

const AFFINE = [
  'for (let i = 0; i < n; i++) { const c = m + i; b[c] = a[c - 1] + a[c + 1] + a[c - m]; }',
  'for (let i = n, j = 0; i > 0; i -= 2, j += m) a[i] += Math.abs(b[j * 2]--)',
  'for (; s < n; s++) { const d = a[s] - b[m]; if (d < t) t = d; }',
  'for (var i = b[0]; i < a.length; ++i) own[(i * i) & 3] += a[(m >> 1) * i]',
  'for (let i = 0; i < n; i++) a[i] = a[b[i]]',
  'for (let i = 0; s, i < 12 * n; i++) { a[b[i % 60] + m] += b[0]; b[i & 31]++; t += own[b[m]]; }',
  'for (let i = 0; i < 12 * n; i++) t += a[b[i % 60]] + b[1] + (i === 680 ? own.no.such : 0)',
  'for (let i = m; i < n; i++) t += a[i] + own[i]',
  'for (let i = 0; i < n; i++) { t += a[i]; { const i = 3; t += b[i] + a[m]; } }',
];
const OTHERS = [
  'for (let i = 0; i < n; i++) if (a[i] > 3) b[i] = 0',
  'for (let i = 0; i < n; i++) a[i] ||= 1',
  'for (let i = 0; i < n; i++) { t += a[i]; i++; }',
  'for (let i = 0; i < n; i++) { t += a[i + s]; s = i & 1; }',
  'for (let i = 0; i < n; i++) { t += a[i]; if (t > 50) break; }',
  'for (let i = 0; i < n; i++) { t += a[i]; a = b; }',
  'let kept = b; for (let i = 0; i < n; i++) { t += a[i]; kept = a; } kept[0]++',
  'for (let i = 0; i < b[9]; i++) t += a[i]',
  'for (let i = 1; i < n; i *= 2) t += a[i] + a[i * i] + a[i / 2]',
];
const LOOPS = [...AFFINE, ...OTHERS];
const body = (loop) => `let s = 0, t = 0; const own = [1, 2, 3, 4]; ${loop}; return [s, t, own];`;

/** Runs code as it was written, and records each access as it happens. */
const overProxies = (run) => (a, b, n, m) => {
  const counted = (view) =>
    new Proxy(view, {
      get: (_, key) => view[portOf(view)?.read(key, 0) as string],
      set: (_, key, value) => Reflect.set(view, portOf(view)?.write(key, 0) as string, value),
    });
  return run(counted(a), counted(b), n, m);
};

describe('a loop that is recorded at once', () => {
  it('is one whose accesses can be foreseen', () => {
    const isAffine = (code) => {
      const { body } = parse(code, { ecmaVersion: 'latest', preserveParens: true });
      return affineLoop(body.find(({ type }) => type === 'ForStatement') as any, code) !== undefined;
    };
    expect(LOOPS.filter(isAffine)).toEqual(AFFINE);
  });

  it('gives the values and accesses of the same loop over a Proxy, whatever its bounds', async () => {
    const source = LOOPS.map((loop) => `function (a, b, n, m) { ${body(loop)} }`);
    const { exports } = await load({ 'loops.js': `export default [${source}];` });
    const offsets = fc.oneof(fc.integer({ min: -3, max: 9 }), fc.constantFrom(0.5, '1', Number.NaN, 2 ** 40));
    fc.assert(
      fc.property(fc.nat(70), offsets, (n, m) => {
        for (const [index, loop] of LOOPS.entries()) {
          const outcomes = [exports.default[index], overProxies(new Function('a', 'b', 'n', 'm', body(loop)))].map(
            (run) => {
              const arrays = [Float64Array, Int16Array].map((Type: any) => Type.from({ length: 60 }, (_, i) => i % 11));
              const { result, trace } = capture((a, b) => run(a, b, n, m), ...arrays);
              return { result, trace, arrays };
            },
          );
          expect(outcomes[0], loop).toEqual(outcomes[1]);
        }
      }),
      { numRuns: 50 },
    );
  });
});
