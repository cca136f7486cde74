import { describe, expect, test } from 'vitest';
import { bothWays, toolchain } from './rig.js';

const ODD = [
  0,
  -0,
  0.5,
  -0.5,
  1.5,
  2.5,
  -2.5,
  0.49999999999999994,
  0.1,
  7,
  -7,
  300,
  2 ** 31,
  -(2 ** 31),
  2 ** 32 + 5.5,
  2 ** 63,
  1e300,
  Number.NaN,
  -Infinity,
];

/** Calls both forms on arguments of their own, and compares all that they leave. */
async function agree(text, ...makers) {
  const forms = await bothWays(text);
  for (const make of makers) {
    const [ours, theirs] = [make(), make()];
    expect([forms.native(...ours), ours]).toEqual([forms.plain(...theirs), theirs]);
  }
  return forms;
}

describe.skipIf(!toolchain)('a compiled loop', () => {
  test('gives every operator and function the meaning that it has in JavaScript', async () => {
    const forms = [
      ...['+', '-', '*', '/', '%', '&', '|', '^', '<<', '>>', '>>>', '<', '>=', '===', '!=', '&&', '||'].map(
        (op) => `x ${op} y`,
      ),
      ...['abs', 'ceil', 'floor', 'round', 'trunc', 'sign', 'sqrt', 'fround', 'clz32'].map((name) => `Math.${name}(x)`),
      ...['min', 'max', 'imul'].map((name) => `Math.${name}(x, y)`),
      ...['-x', '~x', '!x', '0 - x', 'x ** 2', 'x * 0', '(x | 0) % -1'],
    ];
    const text = `function f(a, out) {
      for (let i = 0, at = 0; i <= a.length; i++) for (let j = 0; j <= a.length; j++) {
        const x = a[i], y = a[j];
        ${forms.map((form) => `out[at++] = ${form};`).join('\n')}
      }
    }`;
    const on = (Type) => () => [Type.from(ODD), new Float64Array(forms.length * (ODD.length + 1) ** 2)];
    expect((await agree(text, on(Float64Array), on(Int32Array))).reasons()).toEqual([]);
  });

  test('converts each store as the array does', async () => {
    const types = [
      Int8Array,
      Uint8Array,
      Uint8ClampedArray,
      Int16Array,
      Uint16Array,
      Int32Array,
      Uint32Array,
      Float32Array,
    ];
    const text = `function f(x, ${types.map((_, k) => `a${k}`)}) {
      for (let i = 0; i < x.length; i++) { ${types.map((_, k) => `a${k}[i] = x[i];`).join('')} }
    }`;
    const { reasons } = await agree(text, () => [
      Float64Array.from([...ODD, ...ODD]),
      ...types.map((Type) => new Type(2 * ODD.length)),
    ]);
    expect(reasons()).toEqual([]);
  });

  test('rounds to single precision and subtracts from zero in vectors too', async () => {
    const text = `function f(x, n, y, z) {
      for (let i = 0; i < x.length; i += 2) { y[i] = Math.fround(x[i]); y[i + 1] = Math.fround(x[i + 1]); z[i] = 0 - n[i]; }
    }`;
    await agree(text, () => [
      new Float64Array(34).fill(0.1),
      new Int32Array(34),
      new Float64Array(34),
      new Float64Array(34),
    ]);
  });

  test('is compiled again when a hope fails, and makes no store twice', async () => {
    const text = `function f(a, b, n) {
      let sum = 0;
      for (let i = 0; i < 20; i++) { a[i] += b[i + 1]; sum += b[i] * 65536 * 16; a[i * n * n]++; }
      return sum;
    }`;
    const ones = () => new Int32Array(21).fill(2 ** 31 - 1);
    const twice = () => Array(2).fill(ones());
    const { reasons, sources } = await agree(
      text,
      () => [ones(), ones(), 1],
      () => [...twice(), 1],
      () => [...twice(), 2 ** 31 - 1],
    );
    expect(reasons()).toEqual([]);
    expect(sources).toHaveLength(4);
  });

  test('finds what was stored at the index undefined', async () => {
    const text = `function f(a, index, out) { for (let i = 0; i < out.length; i++) { out[i] = a[index[i]]; a[index[i]] = i + 0.5; } return a[undefined]; }`;
    const { native } = await agree(text, () => [new Int32Array(2), Int32Array.of(1), new Float64Array(12)]);
    expect(native(new Int32Array(2), Int32Array.of(1), new Float64Array(12))).toBe(11.5);
  });

  test('takes in helpers, with their own variables, defaults and the state of their module', async () => {
    const text = `const { sqrt } = Math, SCALE = 2 * 4;
      let seed = 1;
      const next = () => (seed = (seed * 1103515245 + 12345) >>> 0);
      function find(values, wanted, from = 0) { for (var i = from; i < values.length; i++) if (values[i] === wanted) return i; return -1; }
      function f(a, out) {
        const at = (i) => i % a.length;
        let i = 0;
        for (const value of a) out[i] = find(a, value) + find(a, 3, at(i++)) + sqrt(next() % SCALE);
        return [i, seed];
      }`;
    const { reasons, outcomes } = await agree(text, () => [Uint8Array.of(3, 1, 3, 2), new Float64Array(4)]);
    expect([reasons(), outcomes.length]).toEqual([[], 1]);
  });

  test('leaves short runs to JavaScript after a while', async () => {
    const text = `function f(a, n) { for (const _ of 'x'.repeat(500)) for (let i = 0; i < n; i++) a[i]++; }`;
    const calls = async (n) =>
      (await agree(text, () => [new Int32Array(n), n])).outcomes.filter(({ compiled }) => compiled).length;
    expect(await calls(2)).toBeLessThan(20);
    expect(await calls(2000)).toBe(500);
  });

  test('holds no name and no comment of the program', async () => {
    const text = `function f(secretArray, o) { secretLabel: for (let secretIndex = 0; secretIndex < 20; secretIndex++) /* secret */ secretArray[secretIndex] = o.secretKey; }`;
    const { sources } = await agree(text, () => [new Int32Array(20), { secretKey: 3 }]);
    expect(sources).toHaveLength(1);
    expect(sources[0]).not.toMatch(/secret/i);
  });
});

test.skipIf(!toolchain).each([
  ['a[i] = Math.sin(i);', 'it calls Math.sin, which gives other bits in C'],
  ['a[i] = i ** 3;', 'it raises to a power other than 2'],
  ['a[i] = o.list[i];', 'o.list is a plain array'],
  ['a[i] = o.ticks;', 'o.ticks is not a plain property of an object'],
  ['a[i] = o.text + 1;', 'o.text is of type string'],
  ['a[i] = o.big[0] > 0;', 'o.big is a BigInt64Array'],
  ['o.count = i;', 'it assigns to a property of an object'],
  ['a[i] = factorial(i);', 'it calls a recursive function'],
  ['a[i] = changing(i);', 'it calls changing, which is not a function'],
  ['a[i] = a.indexOf(0);', 'it calls the method indexOf'],
  ['if (i === 2) return i;', 'it returns from inside the loop'],
  ['if (i > 9) throw new Error();', 'it has a throw statement'],
  ['a[i] = shadowed();', 'a helper uses k, which means something else at the loop'],
  ['if (i > 9) a[i] = late;', 'it uses a variable before its declaration'],
  ['a[i < 1] = 1;', 'it uses a boolean as an index'],
])('a loop with %s stays JavaScript, and says why', async (statement, reason) => {
  const text = `const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
    let changing = (x) => x, k = 1;
    const shadowed = () => k++;
    function f(a) {
      let ticks = 0, k = 50;
      const o = { list: [1, 2, 3, 4], text: '1', big: BigInt64Array.of(1n), get ticks() { return ticks++; } };
      changing = (x) => -x;
      for (let i = 0; i < 4; i++) { ${statement} }
      let late = k;
    }`;
  const { reasons } = await agree(text, () => [new Float64Array(4)]);
  expect(reasons()).toEqual([expect.stringContaining(reason)]);
});
