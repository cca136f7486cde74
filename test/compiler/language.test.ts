// Random methods, against V8's own idea of them.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newTable } from '../../src/compiler/subset/tables.js';
import { asWhole } from '../../src/compiler/subset/whole.js';
import { twins } from './parts.js';

const form = (template, ...holes) =>
  fc.tuple(...holes).map((parts) => template.replace(/#(\d)/g, (_, index) => parts[index]));
const oneOf = (words) => fc.constantFrom(...words.split(' '));

// Products and stored values are kept small, since whole numbers are exact only below 2^53.
const { number, flag, statements } = fc.letrec((tie) => {
  const [n, f, s] = ['number', 'flag', 'statements'].map(tie);
  const depth = { maxDepth: 3, depthIdentifier: 'expression' };
  return {
    number: fc.oneof(
      depth,
      oneOf('a b x y z this.count this.time this.fixed 0 1 2 7 (-1) 0.5 2147483647 (-2147483648) 4294967296 1e12'),
      form('(#0 #1 #2)', n, oneOf('+ - & | ^ << >> >>>'), n),
      form('((#0 | 0) * #1)', n, oneOf('3 -2 0.25 (b&15)')),
      form('(#0 / #1)', n, oneOf('1 2 3 64 -4 0.5 this.fixed ((b&7)+1)')),
      form('((#0 / #1) | 0)', n, oneOf('3 8 this.fixed (b&7)')),
      form('Math.floor(#0 / #1)', n, oneOf('1 4 5 1024')),
      form('(#0 % #1)', n, oneOf('2 7 -3 ((b&7)+1)')),
      form('(#0 #1)', oneOf('- ~'), n),
      form('(+#0)', f),
      form('Math.#0(#1)', oneOf('abs floor ceil clz32 round'), n),
      form('Math.#0(#1, #2)', oneOf('min max imul'), n, n),
      form('asWhole(Math.floor(#0))', n),
      form('(#0 ? #1 : #2)', f, n, n),
      form('(#0 #1 #2)', n, oneOf('&& || ??'), n),
      form('this.#0[#1 & 3]', oneOf('ints bytes shorts floats'), n),
      form('this.clamp(#0, #1)', n, n),
      oneOf('y++ (--z) this.count++ (++this.ints[1]) this.bytes[z++&3]'),
      form('(#0 = #1 % 1e9)', oneOf('y z this.time'), n),
    ),
    flag: fc.oneof(
      depth,
      oneOf('c true false this.isOn (this.word==="on") (this.nothing!==undefined) (!b) (!x)'),
      form('(#0 #1 #2)', n, oneOf('< <= > >= === !=='), n),
      form('(#0 #1 #2)', f, oneOf('&& || === !=='), f),
      form('(!#0)', f),
    ),
    statements: fc
      .array(
        fc.oneof(
          { maxDepth: 2, depthIdentifier: 'statement' },
          form('#0 #1 #2 % 1e9;', oneOf('y z this.count this.time'), oneOf('= += -= |='), n),
          form('this.#0[#1 & 3] #2 #3 % 1e9;', oneOf('ints bytes shorts floats'), n, oneOf('= +='), n),
          form('this.isOn = #0;', f),
          form('this.word = #0 ? "on" : "off";', f),
          form('if (#0) return #1;', f, n),
          form('if (#0) { #1 } else { #2 }', f, s, s),
          form('{ const x = #0 % 1e9; { let b = x | 0; b++; #1 } }', oneOf('y z this.time'), s),
          form(
            'for (let i = 0; i < #0; i++) { if (#1) #2; y += i; #3 }',
            oneOf('0 2 9 (a&3)'),
            f,
            oneOf('break continue'),
            s,
          ),
          form('{ let k = a & 3; do { if (#0) continue; #1 } while (k-- > 0 && #2); }', f, s, f),
        ),
        { minLength: 1, maxLength: 3 },
      )
      .map((list) => list.join('\n')),
  };
});

function classWith(body, result) {
  const text = `return class Made {
    static scope = (code) => eval(code);
    constructor(fixed) {
      this.count = 0;
      this.time = Number.NaN;
      this.isOn = false;
      this.word = 'off';
      this.fixed = fixed;
      this.time = fixed / 6;
      this.ints = newTable(Int32Array, 4);
      this.bytes = newTable(Uint8Array, 4);
      this.shorts = newTable(Int16Array, 4);
      this.floats = newTable(Float64Array, 4);
    }
    clamp(value, most) { return value < most ? value : most; }
    run(a, b, x, c) { let y = 1; let z = a; ${body} return ${result}; }
  }`;
  return new Function('newTable', 'asWhole', text)(newTable, asWhole);
}

const whole = fc.oneof(fc.integer({ min: -9, max: 9 }), fc.integer(), fc.integer({ min: -(2 ** 40), max: 2 ** 40 }));
const calls = fc.array(
  fc.tuple(
    whole,
    whole,
    whole.map((value) => value / 8),
    fc.boolean(),
  ),
  { minLength: 4, maxLength: 4 },
);

test('a compiled method gives what JavaScript gives, and leaves the same state', () => {
  // JSON has no -0, and nor have whole numbers here.
  const outcome = (object, args) => JSON.stringify([object.run(...args), object]);
  fc.assert(
    fc.property(statements, fc.oneof(number, flag), calls, (body, result, argumentLists) => {
      const Made = classWith(body, result);
      const { plain, compiled, left } = twins(() => new Made(6), { run: ['whole', 'whole', 'float', 'flag'] });
      expect([...left]).toEqual([]);
      for (const args of argumentLists) expect(outcome(compiled, args)).toBe(outcome(plain, args));
    }),
    { numRuns: Number(process.env.HOMENODE_TEST_RUNS ?? 200) },
  );
});

test('every operator agrees with JavaScript at the edges of each type', () => {
  const edges = [0, 1, -1, 5, 31, 33, -7, 2 ** 31 - 1, -(2 ** 31), 2 ** 32 + 3, 2 ** 51 + 1, -(2 ** 52) - 1];
  const floats = [...edges, 0.5, -2.5, 2 ** 40 + 0.25, Number.NaN, Number.POSITIVE_INFINITY];
  const operands = ['(a | 0)', 'a', 'x'].flatMap((left) =>
    ['(b | 0)', 'b', 'w', '8', '-3'].map((right) => [left, right]),
  );
  const forms = [
    ...'+ - & | ^ << >> >>> < <= > >= === !== /'.split(' ').map((operator) => `L ${operator} R`),
    ...['min', 'max', 'imul'].map((name) => `Math.${name}(L, R)`),
    ...['(L / R) | 0', 'Math.floor(L / R)', 'L % (R || 1)', '(L & 255) * (R & -1)'],
  ];
  const expressions = operands.flatMap(([left, right]) =>
    forms.map((text) => text.replace('L', left).replace('R', right)),
  );
  const Made = new Function(
    'newTable',
    `return class {
      static scope = (code) => eval(code);
      constructor() { this.results = newTable(Float64Array, ${expressions.length}); }
      run(a, b, x, w) { ${expressions.map((text, index) => `this.results[${index}] = +(${text});`).join('\n')} }
    }`,
  )(newTable);
  const { plain, compiled, left } = twins(() => new Made(), { run: ['whole', 'whole', 'float', 'float'] });
  expect([...left]).toEqual([]);
  for (const [i, x] of floats.entries()) {
    for (const [j, w] of floats.entries()) {
      const args = [edges[i % edges.length], edges[j % edges.length], x, w];
      for (const object of [plain, compiled]) object.run(...args);
      const wrong = expressions.filter((_, k) => !Object.is(plain.results[k] + 0, compiled.results[k] + 0));
      expect({ args, wrong }).toEqual({ args, wrong: [] });
    }
  }
});
