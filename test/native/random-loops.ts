// Random loop programs over five views of one buffer, which JavaScript itself judges.
import fc from 'fast-check';
import { bothWays } from './rig.js';

const TYPES = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
];
const ARRAYS = ['a', 'b', 'c', 'd', 'e'];
const ODD = [
  0,
  -0,
  1,
  -1,
  2,
  3,
  0.5,
  -0.5,
  1.5,
  2.5,
  -2.5,
  255,
  256,
  1e-320,
  0.1,
  0.49999999999999994,
  65536,
  1e10,
  1e300,
  2 ** 31 - 1,
  -(2 ** 31),
  2 ** 31,
  2 ** 32 - 1,
  2 ** 32 + 5,
  2 ** 53 - 1,
  2 ** 63,
  -(2 ** 64) - 4096,
  NaN,
  Infinity,
  -Infinity,
];
const SLOT = 320;

/** Writes a program from a stream of choices. Zeros give the simplest one, so that shrinking works. */
function programFrom(choices) {
  let next = 0;
  const below = (n) => (choices[next++] ?? 0) % n;
  const pick = (list) => list[below(list.length)];
  const odd = () => {
    const value = pick(ODD);
    return `(${Object.is(value, -0) ? '-0' : value})`;
  };
  let count = 0;
  let inHelper = false;

  const index = (scope, depth) => {
    const i = () => scope.counters.at(-1 - below(Math.max(1, scope.counters.length))) ?? 'm';
    return pick([
      i,
      i,
      i,
      i,
      () => `${i()} + ${below(3)}`,
      () => `${i()} - ${below(3)}`,
      () => `${i()} * ${pick(['2', 'm', 'n'])} + ${i()}`,
      () => `n - 1 - ${i()}`,
      () => `(${i()} + ${pick(['m', 'p', 's', 'u'])})${pick(['', ' | 0', ' >> 1', ' % n', ' & 7', ' / 2'])}`,
      () => `Math.min(Math.max(${i()} - 1, 0), n - 1)`,
      () => pick(['u', 'u++', '++u', 'u--']),
      () => `${pick(ARRAYS)}[${i()}]`,
      () => number(scope, depth - 1),
    ])();
  };
  const element = (scope, depth) => `${pick(ARRAYS)}[${index(scope, depth)}]`;
  const test = (scope, depth) =>
    pick([
      () =>
        `${number(scope, depth - 1)} ${pick(['<', '<=', '>', '>=', '===', '!==', '==', '!='])} ${number(scope, depth - 1)}`,
      () => `${pick([...scope.counters, 'm'])} ${pick(['>', '===', '<', '!=='])} ${pick(['0', '1', 'n - 1'])}`,
      () => number(scope, depth - 1),
      () => 'flag',
      () => (depth > 0 ? `!(${test(scope, depth - 1)})` : 'flag'),
      () => (depth > 0 ? `(${test(scope, depth - 1)}) ${pick(['&&', '||'])} (${test(scope, depth - 1)})` : 'flag'),
      () => `${element(scope, depth - 1)} === undefined`,
    ])();
  const number = (scope, depth) => {
    const inner = () => number(scope, depth - 1);
    const leaves = [
      () => pick([...scope.counters, ...scope.numbers]),
      () => pick([...scope.numbers, ...scope.counters].reverse()),
      () => `${below(10)}`,
      odd,
      () => pick(['n', 'm', 'p', 'q', 'o.k', 'a.length']),
      () => `${pick(ARRAYS)}[${scope.counters.at(-1) ?? 0}]`,
    ];
    if (depth <= 0) return pick(leaves)();
    return pick([
      ...leaves,
      () => element(scope, depth),
      () => element(scope, depth),
      ...Array(5).fill(() => `(${inner()} ${pick(['+', '-', '*'])} ${inner()})`),
      () => `(${inner()} ${pick(['/', '%'])} ${below(2) ? inner() : 1 + below(9)})`,
      () => `${pick(['Math.floor', 'Math.round', 'Math.trunc', '~~'])}(${inner()} / ${1 + below(9)})`,
      ...Array(2).fill(() => `(${inner()} ${pick(['&', '|', '^', '<<', '>>', '>>>'])} ${inner()})`),
      () => `(${pick(['-', '+', '~'])}(${inner()}))`,
      () => `Math.${pick(['abs', 'ceil', 'floor', 'round', 'trunc', 'sign', 'sqrt', 'fround', 'clz32'])}(${inner()})`,
      () => `Math.${pick(['min', 'max', 'imul'])}(${inner()}, ${inner()})`,
      () => `(${test(scope, depth)} ? ${inner()} : ${inner()})`,
      () => `(${inner()} ${pick(['&&', '||', '??'])} ${inner()})`,
      () => `(+(${test(scope, depth)}))`,
      () => `((${inner()}) ** 2)`,
      () => `(${pick(scope.numbers)} ${pick(['=', '+=', '-='])} ${inner()})`,
      () => (inHelper ? inner() : `helper(${pick(ARRAYS)}, ${inner()})`),
    ])();
  };
  const block = (scope, depth) => {
    const inner = { ...scope, numbers: [...scope.numbers] };
    return `{\n${Array.from({ length: 1 + below(3) }, () => statement(inner, depth)).join('\n')}\n}`;
  };
  const loop = (scope, depth) => {
    const i = `i${count++}`;
    const outer = scope.counters.at(-1) ?? 'm';
    const start = () => pick(['0', '0', '0', '1', outer, 'm', '-m', '0.5', `(${pick(ARRAYS)}[${outer}] & 7)`]);
    const end = () =>
      pick([
        'n',
        'n',
        'n - 1',
        '3',
        'a.length',
        'b.length',
        'n / 2',
        `${outer} + 2`,
        'Math.min(p, 9)',
        `${pick(ARRAYS)}[${outer}] % 9`,
      ]);
    const body = () =>
      block({ ...scope, counters: [...scope.counters, i], labels: [...scope.labels, `l${i}`] }, depth - 1);
    return pick([
      ...Array(4).fill(
        () => `l${i}: for (let ${i} = ${start()}; ${i} ${pick(['<', '<', '<='])} ${end()}; ${i}++) ${body()}`,
      ),
      () =>
        `l${i}: for (var ${i} = ${start()}; ${pick([`${i} + 1`, `2 * ${i} + m`, i])} < ${end()}; ${i} += ${pick(['2', '3', 'm + 1'])}, u++) ${body()}\nt = ${i};`,
      () =>
        `l${i}: for (let ${i} = ${pick(['n', 'n - 1', '4', outer])}; ${i} ${pick(['>', '>='])} ${start()}; ${pick([`${i}--`, `${i} -= 2`])}) ${body()}`,
      () => `let ${i} = 0; l${i}: while (${i}++ < 4 && (${test(scope, 1)})) ${body()}`,
      () => `let ${i} = 0; l${i}: do ${body()} while (++${i} < m);`,
    ])();
  };
  const statement = (scope, depth) => {
    const simple = [
      ...Array(3).fill(() => `${element(scope, 1)} ${pick(['=', '=', '=', '+=', '*=', '|='])} ${number(scope, 3)};`),
      () => `${pick(scope.numbers)} ${pick(['=', '+=', '+=', '-=', '*=', '^='])} ${number(scope, 2)};`,
      () => `${element(scope, 1)}${pick(['++', '--'])};`,
      () => {
        const [name, value] = [`v${count++}`, below(4) ? ` = ${number(scope, 2)}` : ''];
        scope.numbers.push(name);
        return `let ${name}${value};`;
      },
      () => `flag = !!(${test(scope, 2)});`,
      () => `[s, t] = [t, ${number(scope, 1)}];`,
      () =>
        `if (${test(scope, 2)}) ${scope.labels.length > 0 ? `${pick(['break', 'continue'])} ${pick(scope.labels)}` : `return ${number(scope, 1)}`};`,
    ];
    if (depth <= 0) return pick(simple)();
    return pick([
      ...simple,
      ...Array(3).fill(() => loop(scope, depth)),
      () => `if (${test(scope, 2)}) ${block(scope, depth - 1)}${below(2) ? ` else ${block(scope, depth - 1)}` : ''}`,
      () =>
        `switch (${number(scope, 1)}) { case 0: ${block(scope, 0)} default: ${block(scope, 0)} break; case 1: ${block(scope, 0)} }`,
    ])();
  };

  const main = loop({ counters: [], numbers: ['s', 't', 'u'], labels: [] }, 3);
  inHelper = true;
  const helper = block({ counters: [], numbers: ['x'], labels: [] }, 1);
  // The helper's own `a` hides the outer one.
  return `function f(a, b, c, d, e, n, m, p, q, o) {
let s = 0, t = q, u = 0, flag = false;
function helper(a, x) { ${helper}\nreturn x; }
${main}
return [s, t, u, flag];
}`;
}

const value = fc.oneof(fc.nat(9), fc.nat(9), fc.integer({ min: -300, max: 300 }), fc.constantFrom(...ODD), fc.double());
const view = fc.record({
  start: fc.nat(3),
  length: fc.oneof(fc.constant(36), fc.nat(36)),
  values: fc.array(value, { minLength: 12, maxLength: 12 }),
});
const call = fc.record({
  views: fc.array(view, { minLength: 5, maxLength: 5 }),
  n: fc.oneof(fc.nat(5), fc.nat(34)),
  m: fc.nat(3),
});

export const randomCase = fc.record({
  text: fc.array(fc.noBias(fc.nat(2 ** 20)), { minLength: 60, maxLength: 600, size: 'max' }).map(programFrom),
  types: fc.array(fc.constantFrom(...TYPES, Float64Array, Int32Array), { minLength: 5, maxLength: 5 }),
  overlaps: fc.nat(3).map((n) => n === 3),
  scalars: fc.tuple(value, value, value),
  calls: fc.array(call, { minLength: 6, maxLength: 6 }),
});

/** Runs `f` on fresh views, and gives all that it could have changed. */
function outcome(f, { types, overlaps, scalars: [p, q, k] }, { views, n, m }) {
  const bytes = new Uint8Array(new SharedArrayBuffer(SLOT * 6)).fill(0x5a);
  // Views of different types would show which NaN was stored, which the language leaves open.
  const typeOf = (i) => (overlaps && types.some(({ name }) => name.startsWith('Float')) ? types[0] : types[i]);
  const arrays = views.map(({ start, length, values }, i) => {
    const array = new (typeOf(i))(bytes.buffer, 8 + (overlaps ? 16 * (i >> 1) : SLOT * i) + 8 * start, length);
    for (let j = 0; j < length; j++) array[j] = values[j % values.length];
    return array;
  });
  if (overlaps) arrays[4] = arrays[0];
  const result = f(...arrays, n, m, p, q, { k });
  for (const array of arrays) for (let j = 0; j < array.length; j++) if (Number.isNaN(array[j])) array[j] = NaN;
  return {
    result,
    properties: arrays.map((array) => array.undefined),
    arrays: arrays.map((array) => [...array]),
    bytes: Buffer.from(bytes).toString('hex'),
  };
}

/** Calls `same` with what the compiled and the plain program leave. Gives the reasons for any loop that was not compiled. */
export async function compareCase(given, same) {
  const { native, plain, reasons } = await bothWays(given.text);
  for (const each of given.calls) same(outcome(native, given, each), outcome(plain, given, each));
  return reasons();
}
