import { expect, test } from 'vitest';
import { withScope } from '../../src/compiler/subset/scope.js';
import { grownTable, newTable } from '../../src/compiler/subset/tables.js';
import { twins } from './parts.js';

const STEP = 3;
let drift = 0;

function stepped(value) {
  return value + STEP;
}
withScope((code) => eval(code), stepped);

class Counter {
  static scope = (code) => eval(code);
  total = 0;

  constructor(weight, slots) {
    this.weight = weight;
    this.slots = newTable(Int32Array, slots);
  }

  get isHeavy() {
    return this.weight > 1;
  }

  add(slot, amount) {
    this.slots[slot] += amount;
    this.total += this.isHeavy ? amount * this.weight : stepped(amount);
    return this.total;
  }
}

class Bank extends Counter {
  static scope = (code) => eval(code);
  payload = undefined;
  listener = undefined;

  constructor() {
    super(1, 2);
    this.counters = [1, 2, 5].map((weight) => new Counter(weight, weight));
    this.names = new Map([[1, 'one']]);
    this.rules = Object.freeze({ bonus: 10 });
    this.settings = { bonus: 1 };
    this.history = newTable(Float64Array, 1);
  }

  deposit(counter, slot, amount) {
    this.payload = undefined;
    this.listener?.heard?.(this.counters[counter], amount, amount > 1, this.slots);
    return this.counters[counter].add(slot, amount) + this.add(1, this.rules.bonus) + this.settings.bonus;
  }

  remember(index) {
    if (index >= this.history.length) this.grow(index);
    this.history[index] = index / 2;
    return this.history[0] + this.history.length;
  }

  grow(index) {
    this.history = grownTable(this.history, index + 1);
  }

  nameOf(key) {
    return this.names.get(key) ?? key;
  }

  factorial(n) {
    return n < 2 ? 1 : n * this.factorial(n - 1);
  }

  drifted(value) {
    return value + this.drift();
  }

  drift() {
    return drift;
  }

  refuse(value) {
    return value > 0 ? this.fail() : value;
  }

  fail() {
    throw new RangeError('refused');
  }
}

const METHODS = {
  deposit: ['whole', 'whole', 'whole'],
  ...Object.fromEntries(['remember', 'nameOf', 'factorial', 'drifted', 'refuse'].map((name) => [name, ['whole']])),
};
const banks = (below?) => twins(() => new Bank(), METHODS, ['payload'], below);

test.each([0, 3 * 2 ** 30])(
  'JavaScript and compiled code share the state of alike objects, from address %i on',
  (below) => {
    const { plain, compiled } = banks(below);
    const story = (bank) => {
      const heard = [];
      const results = [bank.deposit(2, 4, 2 ** 40), bank.deposit(0, 0, -5)];
      bank.counters[1].total = -(2 ** 45) - 1;
      bank.settings.bonus = 0.5;
      bank.listener = {
        heard: (counter, ...rest) =>
          heard.push(bank.counters.indexOf(counter), rest[2] === bank.slots, rest[0], rest[1]),
      };
      results.push(bank.deposit(1, 1, 7), bank.add(0, 1), bank.deposit(1, 0, 1));
      return [results, heard, bank.total, bank.counters.map(({ total, slots }) => [total, ...slots])];
    };
    expect(story(compiled)).toEqual(story(plain));
  },
);

test('what cannot be compiled runs as JavaScript, and is listed', () => {
  const { plain, compiled, left } = banks();
  drift = 4;
  const story = (bank) => [
    bank.remember(0),
    bank.remember(70_000),
    bank.remember(150_000),
    bank.nameOf(1),
    bank.nameOf(2),
    bank.factorial(9),
    bank.drifted(1),
  ];
  expect(story(compiled)).toEqual(story(plain));
  expect(compiled.history).toEqual(plain.history);
  expect(() => compiled.refuse(1)).toThrow('refused');
  expect([...left.keys()].filter((name) => name.startsWith('Bank'))).toEqual([
    'Bank.grow',
    'Bank.factorial',
    'Bank.drift',
    'Bank.fail',
  ]);
});

test.each([
  ['a change to a constant field', (bank) => (bank.counters[1].weight = 9), TypeError],
  ['a change to a list of parts', (bank) => bank.counters.pop(), TypeError],
  ['a fraction in a whole field', (bank) => (bank.total = 0.5), TypeError],
  ['a value in a field that was to stay undefined', (bank) => (bank.payload = 1), TypeError],
  ['a table from outside the arena', (bank) => (bank.history = new Float64Array(1)), TypeError],
  ['an index past the end', (bank) => bank.deposit(1, 2, 1), WebAssembly.RuntimeError],
  ['an index that is in range in its low 32 bits', (bank) => bank.deposit(1, 2 ** 32, 1), WebAssembly.RuntimeError],
  ['a negative index', (bank) => bank.deposit(-1, 0, 1), WebAssembly.RuntimeError],
  ['a fraction for a whole number', (bank) => bank.deposit(1, 0, 0.5), WebAssembly.RuntimeError],
])('%s throws, and gives no wrong result', (_, misuse, kind) => {
  const { compiled } = banks();
  expect(() => misuse(compiled)).toThrow(kind);
});

test('once the arena is crowded, JavaScript takes over where compiled code has stopped', () => {
  const { plain, compiled, arena, undo } = banks();
  const before = [compiled, plain].map((bank) => [bank.remember(5), bank.deposit(2, 1, 3)]);
  expect(arena.allocate(Float64Array, 2 ** 29)).toBeUndefined();
  const after = [compiled, plain].map((bank) => [bank.remember(9), bank.deposit(2, 1, 3), ...bank.history]);
  expect([before[0], after[0]]).toEqual([before[1], after[1]]);
  expect(arena.addressOf(compiled.history)).toBeUndefined();
  undo();
  expect(Object.getOwnPropertyDescriptors(compiled).total).toEqual(Object.getOwnPropertyDescriptors(plain).total);
  expect(compiled.deposit(2, 1, 3)).toBe(plain.deposit(2, 1, 3));
});
