// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are code
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { capture, load } from './capture.js';

// A body over a = [3, 1, 2, 0] (Float64) and b = [1, 2, 3, 0] (Int32), and the accesses that it makes.
const INDEXING = [
  ['return a[0] + a[1]', 'Ra0 Ra1'],
  ['a[0] = b[1]', 'Rb1 Wa0'],
  ['a[0] += b[1]', 'Ra0 Rb1 Wa0'],
  ['return a[b[0]] = b[b[1]] = 2.5', 'Rb0 Rb1 Wb2 Wa1'],
  ['let i = 0; a[i++] *= a[i++]; return i', 'Ra0 Ra1 Wa0'],
  ['let i = 0; a[i] = i = 2', 'Wa0'],
  ['let x = a; x[(x = b, 1)] = 9', 'Wa1'],
  ['return [a[0]++, --b[1]]', 'Ra0 Wa0 Rb1 Wb1'],
  ['a[3] ||= 7; a[0] ||= b[0]; a[1] &&= 5; a[2] ??= 1', 'Ra3 Wa3 Ra0 Ra1 Wa1 Ra2'],
  ['[a[0], a[1]] = [a[1], a[0]]', 'Ra1 Ra0 Wa0 Wa1'],
  ['({ x: a[0], y: b[1] = 4, ...[][0] } = { x: 8 })', 'Wa0 Wb1'],
  ['const [x, , y] = a; return [x, y]', 'Ra0 Ra1 Ra2'],
  ['const { 1: x, length } = a; return [x, length]', 'Ra1'],
  ['for (a[0] of [5, 6]) b[0]++', 'Wa0 Rb0 Wb0 Wa0 Rb0 Wb0'],
  ['const o = { a }, none = null; return [o?.a[1], none?.a[b[0]], a?.[2], none?.[b[0]]]', 'Ra1 Ra2'],
  ['a[9] = 1; a[-1] = 1; a[0.5]++; return [a[4], a[-1], a[NaN], a[2 ** 32], a[-0]]', 'Ra0'],
  ['const k = "1"; a[k] = a[k] + 1; return [a["2"], a["len" + "gth"], a["01"]]', 'Ra1 Wa1 Ra2'],
  ['return a[{ toString: () => String(b[0]) }]', 'Rb0 Ra1'],
  ['const list = [a, b]; return list[1][list[0][1]]', 'Ra1 Rb1'],
  ['const o = { v: 4, f() { return this.v } }, k = "f"; return o[k]() + "xy"[b[0]]', 'Rb0'],
  ['const o = {}, k = "f"; o[k] = () => 1; return [o[k].name, delete o[k], k in o]', ''],
  ['const all = [{ Made: class { v = a[1] } }]; return new all[0].Made().v', 'Ra1'],
  ['const f = (i, x = a[i]) => x + b[i]; return f(2)', 'Ra2 Rb2'],
  ['const f = (n) => (n ? (a[n] = f(n - 1) + 1) : 0); return f(3)', 'Wa1 Wa2 Wa3'],
  ['function* g() { a[yield 0] = yield 1 } const r = g(); r.next(); r.next(2); b[0]; r.next(7)', 'Rb0 Wa2'],
  ['a[0] = (() => { throw new RangeError() })()', ''],
  ['const none = undefined; return none[b[0]]', 'Rb0'],
  ['const all = new Proxy({}, { get: () => 7 }); return all[b[0]]', 'Rb0'],
  ['class A { get 1() { return 5 } } class B extends A { f(i) { return super[i] } } return new B().f(b[0])', 'Rb0'],
  ['return [a instanceof Float64Array, b instanceof Float64Array, a.constructor.name, b.BYTES_PER_ELEMENT]', ''],
];

const METHODS = [
  ['return a.fill(7, 1, -1) === a', 'Wa1 Wa2'],
  ['a.set(b.subarray(1, 3), 2)', 'Rb1 Wa2 Rb2 Wa3'],
  ['a.set([8, 9])', 'Wa0 Wa1'],
  ['a.set([8, 9], 3)', ''],
  ['const own = new Float64Array(3); own.set(a.subarray(2), 1); return own', 'Ra2 Ra3'],
  ['a.copyWithin(1, 0, 2)', 'Ra1 Wa2 Ra0 Wa1'],
  ['return [a.slice(-2), a.at(-3), a.at(7)]', 'Ra2 Ra3 Ra1'],
  ['const s = a.subarray(1).subarray(1); s[0] = s.length + s.byteOffset + s.byteLength', 'Wa2'],
  ['a.reverse()', 'Ra0 Ra3 Wa0 Wa3 Ra1 Ra2 Wa1 Wa2'],
  ['a.subarray(0, 2).sort()', 'Ra0 Ra1 Wa0 Wa1'],
  ['return [a.indexOf(1), b.includes(9, 2), a.lastIndexOf(2)]', 'Ra0 Ra1 Rb2 Rb3 Ra3 Ra2'],
  ['return a.subarray(2).map((x, i, all) => x + all[i])', 'Ra2 Ra2 Ra3 Ra3'],
  ['return [a.find((x) => x < 2), b.findLastIndex((x) => x > 2), a.some((x) => x)]', 'Ra0 Ra1 Rb3 Rb2 Ra0'],
  ['return [a.reduce((s, x) => s + x), b.reduceRight((s, x) => s + x, "")]', 'Ra0 Ra1 Ra2 Ra3 Rb3 Rb2 Rb1 Rb0'],
  ['for (const [i, x] of a.entries()) if (x < 2) return [i, [...b.keys()]]', 'Ra0 Ra1'],
  ['return [Math.max(...b), Array.from(a.subarray(3))]', 'Rb0 Rb1 Rb2 Rb3 Ra3'],
  ['return [new Int8Array(a.subarray(2)), b.subarray(2).join("-")]', 'Ra2 Ra3 Rb2 Rb3'],
  ['return JSON.stringify(b.subarray(3))', 'Rb3'],
];

const BUILT_INS = [
  ['const keys = []; for (const k in a) keys.push(k); return [keys, 3 in a, 4 in a, Object.keys(b)]', ''],
  ['const s = a.subarray(3); return [ArrayBuffer.isView(a), Object.values(s), { ...s }]', 'Ra3 Ra3'],
  ['return [Atomics.add(b, 1, 5), Atomics.load(b, 1), Atomics.store(b, 0, 2)]', 'Rb1 Wb1 Rb1 Wb0'],
  ['return [Atomics.compareExchange(b, 2, 3, 4), Atomics.wait(b, 0, 9), Atomics.notify(b, 0)]', 'Rb2 Wb2 Rb0'],
  ['return Atomics.add(a, 0, 1)', ''],
  ['const bits = new Uint32Array(a.buffer, a.byteOffset + 8, 2); bits[1] ^= 1 << 31', 'Ra3 Wa3'],
  ['const d = new DataView(b.buffer); d.setInt16(2, d.getUint8(4), true)', 'Rb4 Wb1'],
  ['const { buffer } = b; new Int32Array(buffer)[2] = Buffer.from(buffer, 4)[0]', 'Rb4 Wb2'],
  ['let s = 0; Array.prototype.forEach.call(b, (x, i, all) => { s += x * (all === b) }); return s', 'Rb0 Rb1 Rb2 Rb3'],
  ['return [[].reverse.call(a.subarray(2)).length, [].slice.apply(b, [3])]', 'Ra2 Ra3 Wa2 Wa3 Rb3'],
  ['return [Math.max.apply(null, b.subarray(2)), Reflect.apply(Math.min, null, a.subarray(3))]', 'Rb2 Rb3 Ra3'],
  ['const clear = a.fill.bind(a, 0); clear(3); Reflect.set(a, 0, Reflect.get(b, 1))', 'Wa3 Rb1 Wa0'],
  [
    'const s = b.subarray(3); return [new Set(s), Int8Array.from(s), Buffer.from(s), Object.assign([], s)]',
    'Rb3 Rb3 Rb3 Rb3',
  ],
  ['const s = b.subarray(3); return [String(s), `${s}`, "" + s, JSON.stringify({ s })]', 'Rb3 Rb3 Rb3 Rb3'],
  ['structuredClone(b.subarray(3))[0] = 5', 'Rb3 Wb3'],
  ['return [Reflect.ownKeys(a), Object.getPrototypeOf(a) === Float64Array.prototype, `${a.values()}`]', ''],
  ['const rest = a.values(); const [x] = rest; const [y] = rest; return [x, y]', 'Ra0 Ra1'],
  ['const kept = new Map([[1, a]]), list = []; list.push(a, b); return list.map((x) => x[0] + kept.size)', 'Ra0 Rb0'],
  ['return new Function("x", "let i = 1\\nx[i]++\\nreturn x[i]")(b)', 'Rb1 Wb1 Rb1'],
  ['const f = (x) => x[0]; return new Function("return " + f.toString())()(a)', 'Ra0'],
];

const SYNTAX = [
  ['const f = ([x, y], { 2: z }) => x + y + z; return f(a, b)', 'Ra0 Ra1 Rb2'],
  ['const k = 3; for (const [[x], { [k]: y }] of [[a, b]]) return x + y', 'Ra0 Rb3'],
  ['function* g() { yield* b.subarray(2) } return [...g(), a["1"], a[2n]]', 'Rb2 Rb3 Ra1 Ra2'],
  [
    'class A { static n; #v = a[0]; static { A.n = b[1] } #f() { return this.#v } g() { return this.#f() } } return new A().g() + A.n',
    'Rb1 Ra0',
  ],
  [
    'class A { f(x) { return x[0] } } class B extends A { f(x) { return super.f(x) + x[1] } } return new B().f(a)',
    'Ra0 Ra1',
  ],
  ['const o = { f(x) { return this === o && x[0] } }; o.f.call = null; return o.f(a)', 'Ra0'],
  ['const strict = new Proxy([7], { get: (list, key) => list[+key] }); return strict[b[3]]', 'Rb3'],
  ['let n = 0; a[{ toString: () => String(n++) }] = 9; return n', 'Wa0'],
  ['const none = {}; none.f(a[0])', 'Ra0'],
];

const CASES = [...INDEXING, ...METHODS, ...BUILT_INS, ...SYNTAX];

function inputs() {
  const b = new Int32Array(new SharedArrayBuffer(16));
  b.set([1, 2, 3, 0]);
  return [Float64Array.of(3, 1, 2, 0), b];
}

const asWritten = (body) => new Function('a', 'b', `'use strict'; ${body}`);

function expectAsWritten(body, trace, counted) {
  const real = inputs();
  const viewed = inputs();
  const expected = capture(() => asWritten(body)(...real));
  const actual = capture(counted, ...viewed);
  expect([actual.result, viewed, actual.trace, actual.estimates]).toEqual([expected.result, real, trace, 0]);
  return actual;
}

describe('rewritten code', () => {
  const source = `export default [${CASES.map(([body]) => `function (a, b) { ${body} }`).join(',\n')}];`;
  let loading;
  const rewritten = async (index) => {
    loading ??= load({ 'cases.js': source });
    return (await loading).exports.default[index];
  };

  it.each(CASES.map((item, index) => [...item, index]))('%s', async (body, trace, index) => {
    expectAsWritten(body, trace, await rewritten(index));
  });

  it('gives every method call and iteration a site', async () => {
    for (const [offset, [body]] of METHODS.entries()) {
      expect(capture(await rewritten(INDEXING.length + offset), ...inputs()).siteIds, body).not.toContain(0);
    }
  });
});

describe('code that cannot be rewritten', () => {
  const ALL = (how) => [0, 1, 2, 3].map((i) => `${how}b${i}`).join(' ');
  // A body, its result, and what it is charged.
  const ESTIMATED = [
    ['return createHash("md5").update(b).digest("hex")', createHash('md5').update(inputs()[1]).digest('hex'), ALL('R')],
    ['return Buffer.concat([new Uint8Array(b.buffer, 4, 2)]).toString("hex")', '0200', 'Rb4 Rb5'],
    ['return structuredClone({ deep: [b] }).deep[0][1]', 2, ALL('R')],
    ['return b.buffer.slice(4).byteLength', 12, ALL('R')],
    ['return isDeepStrictEqual(b, Int32Array.of(1, 2, 3, 0))', true, ALL('R')],
    [
      'const f = (0, eval)("(x, i) => x[i]++"); for (const i of [0, 1]) f(b, i); return b[1]',
      3,
      `${ALL('R')} ${ALL('W')} Rb1`,
    ],
    ['return [b].map((0, eval)("(x) => x[2]"))[0]', 3, ALL('R')],
    ['class Copy extends Int32Array {} return new Copy(b)[2]', 3, ALL('R')],
  ];

  it('gives the right value, and is charged an estimate once', async () => {
    const { exports } = await load({
      'cases.js': `import { createHash } from 'node:crypto'; import { isDeepStrictEqual } from 'node:util';
        export default [${ESTIMATED.map(([body]) => `function (a, b) { ${body} }`)}];`,
    });
    for (const [index, [body, result, trace]] of ESTIMATED.entries()) {
      expect(capture(exports.default[index], ...inputs()), body as string).toMatchObject({
        result,
        trace,
        estimates: 1,
      });
    }
  });
});

it("an error's message quotes the code as it was written", async () => {
  const bodies = [
    'const ops = {}, name = "f"; ops[name](a[0])',
    'const all = [1]; new all[0](a)',
    'const none = 5; none(a)',
    'const rows = [1]; for (const x of rows[0]) a[0] = x',
    'const rows = []; const { x } = rows[0]; return x',
    'const rows = []; return rows[0][1]',
  ];
  const caught = bodies.map((body) => `try { ${body} } catch (error) { return String(error) }`);
  const { exports } = await load({
    'cases.js': `export default [${caught.map((body) => `function (a) { ${body} }`)}];`,
  });
  const messages = exports.default.map((body) => capture(body, ...inputs()).result);
  expect(messages).toEqual(caught.map((body) => asWritten(body)(...inputs())));
});

describe('a module with helpers', () => {
  const files = {
    'my folder é/main.ts': [
      "import { basename } from 'node:path';",
      "import { at, where } from './100% helper.js';",
      "import { twice } from 'library';",
      "import table from './table.json';",
      'interface Unused { x: number }',
      'const offset: number = await Promise.resolve(table.offset);',
      'export const places = [import.meta.url, where, basename("a/b")];',
      'export function run(a: Float64Array): void {',
      '  a[0] = at(a, offset) + (twice(a) as number);',
      '}',
    ].join('\n'),
    'my folder é/100% helper.ts': [
      'export const where = import.meta.url;',
      'export function at<T>(list: ArrayLike<T>, i: number): T {',
      "  if (i >= list.length) throw new Error('past the end');",
      '  return list[i]!;',
      '}',
    ].join('\n'),
    'my folder é/table.json': '{ "offset": 1 }',
    'node_modules/library/package.json': '{ "type": "module", "exports": "./index.js" }',
    'node_modules/library/index.js': 'export const twice = (a) => 2 * a[2];',
  };

  it('maps each site to its original file, line and column, in a library too', async () => {
    const { exports, sites, folder } = await load(files);
    const [main, helper] = Object.keys(files).map((name) => join(folder, name));
    const data = Float64Array.of(0, 10, 100);
    const { trace, siteIds } = capture(exports.run, data);
    expect([trace, data[0]]).toEqual(['Ra1 Ra2 Wa0', 210]);
    expect(siteIds.map((id) => sites.site(id))).toEqual([
      { file: helper, line: 4, column: 10, text: 'list[i]' },
      { file: join(folder, 'node_modules/library/index.js'), line: 1, column: 33, text: 'a[2]' },
      { file: main, line: 9, column: 3, text: 'a[0]' },
    ]);
    expect(exports.places).toEqual([pathToFileURL(main).href, pathToFileURL(helper).href, 'b']);
  });

  it('gives stacks that name the original lines', async () => {
    const { exports, copy } = await load(files);
    let stack;
    try {
      exports.run([]);
    } catch (error) {
      copy.mendStack(error);
      stack = (error as Error).stack;
    }
    expect(stack).toMatch(/100% helper\.ts:3:\d+\)\n.*main\.ts:9:10\)/);
  });

  it('may be CommonJS', async () => {
    const { exports, sites } = await load({
      'main.cjs': "const { first } = require('./helper.cjs'); module.exports = { first, sep: require('path').sep };",
      'helper.cjs': 'exports.first = (a) => a[0];',
    });
    const { result, siteIds } = capture(exports.default.first, Float64Array.of(5));
    expect([result, sites.site(siteIds[0])?.text, exports.default.sep]).toEqual([5, 'a[0]', '/']);
  });

  it('keeps what an installed package relies on', async () => {
    const { exports, folder } = await load({
      'main.mjs': `import old from 'old'; import strict from 'strict'; import { script } from 'script';
        export const seen = [old.default, strict(), script, (await import('./lazy.mjs')).last];
        export const { reverse } = old;`,
      'lazy.mjs': 'export const last = 9;',
      'node_modules/old/index.js': `exports.__esModule = true;
        exports.default = [(function () { return this })() === globalThis, __dirname, require('./' + 'da'.concat('ta'))];
        exports.reverse = (list) => Array.prototype.reverse.call(list);`,
      'node_modules/old/data.json': '4',
      'node_modules/strict/index.js': "'use strict'; module.exports = function () { return this };",
      'node_modules/script/index.js': 'with ({ n: 8 }) exports.script = n;',
    });
    expect(exports.seen).toEqual([[true, join(folder, 'node_modules/old'), 4], undefined, 8, 9]);
    expect(capture(exports.reverse, Int8Array.of(1, 2))).toMatchObject({ trace: 'Ra0 Ra1 Wa0 Wa1', estimates: 0 });
  });
});
