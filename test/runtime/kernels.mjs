import { arg, defineKernel } from 'homenode';

const kernel = (name, args, run) => defineKernel({ module: import.meta.url, name, args, run });
const value = arg.value();
const [input, output, both] = [arg.in(Float64Array), arg.out(Float64Array), arg.inout(Float64Array)];
const flags = arg.untracked(Int32Array);

export const fill = kernel('fill', { value, x: output }, ({ value, x }) => x.fill(value));
export const fillTwo = kernel('fillTwo', { x: output, y: output }, ({ x, y }) => [x.fill(1), y.fill(2)]);
export const look = kernel('look', { x: input }, () => {});
export const touch = kernel('touch', { read: arg.in([Float64Array]), update: arg.inout([Float64Array]) }, () => {});

export const total = kernel('total', { parts: arg.in([Float64Array]), sum: output }, ({ parts, sum }) => {
  let result = 0;
  for (const part of parts) for (let i = 0; i < part.length; i++) result += part[i];
  sum[0] = result;
});

/** Appends a decimal digit to every element, which records the order of the tasks. */
export const append = kernel('append', { digit: value, x: both }, ({ digit, x }) => {
  for (let i = 0; i < x.length; i++) x[i] = 10 * x[i] + digit;
});

export const readAndWrite = kernel('readAndWrite', { read: input, write: output }, () => {});

/** Adds in two steps, and throws if another task is between them. */
export const addAlone = kernel(
  'addAlone',
  { amount: value, after: input, c: arg.commutative(Float64Array), flags },
  ({ amount, c, flags }) => {
    if (Atomics.add(flags, 0, 1) !== 0) throw new Error('two commutative tasks ran together');
    const before = c[0];
    for (let i = 0; i < 50; i++) Atomics.load(flags, 0);
    c[0] = before + amount;
    Atomics.sub(flags, 0, 1);
  },
);

export const delegate = kernel('delegate', { digit: value, depth: value, x: both }, ({ digit, depth, x }, task) => {
  if (depth === 0) task.spawn(append, { digit, x });
  else task.spawn(delegate, { digit, depth: depth - 1, x });
});

export const increment = kernel('increment', { x: both }, ({ x }) => x[0]++);
export const incrementByChild = kernel('incrementByChild', { x: both }, ({ x }, { spawn }) => spawn(increment, { x }));

/** Counts the leaves of a binary tree of tasks. */
export const leaves = kernel(
  'leaves',
  { depth: value, count: arg.reduction(Float64Array, 'sum') },
  ({ depth, count }, task) => {
    if (depth === 0) count[0] = 1;
    else for (let side = 0; side < 2; side++) task.spawn(leaves, { depth: depth - 1, count });
  },
);

export const misspawn = kernel('misspawn', { how: value, read: input, block: both }, ({ how, read, block }, task) => {
  const x = { readOnly: read, foreign: new Float64Array(1), gap: block.subarray(1, 3) }[how];
  task.spawn(increment, { x });
});

export const echo = kernel('echo', { value, text: arg.out(Uint8Array) }, ({ value, text }) => {
  const json = JSON.stringify([value], (_, v) => (typeof v === 'bigint' || Object.is(v, -0) ? `${typeof v} ${v}` : v));
  for (const [i, byte] of Buffer.from(json).entries()) text[i] = byte;
});

const TYPES = [
  Int8Array,
  Uint8Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
];

/** `contribute[type][operator]` offers `value` to the first element only, which leaves the second at the identity. */
export const contribute = Object.fromEntries(
  TYPES.map((Type) => [
    Type.name,
    Object.fromEntries(
      ['sum', 'product', 'min', 'max'].map((operator) => [
        operator,
        kernel(`${operator} ${Type.name}`, { value, into: arg.reduction(Type, operator) }, ({ value, into }) => {
          into[0] = value;
        }),
      ]),
    ),
  ]),
);

export const fail = kernel('fail', { how: value, x: output }, ({ how }) => {
  if (how === 'null') throw null;
  if (how === 'exit') process.exit(3);
  if (how === 'die') process.reallyExit(4);
  if (how === 'promise') return Promise.resolve();
  throw Object.assign(new Error(`went wrong: ${how}`), { name: 'PivotError', code: 'E_PIVOT' });
});

export const whereAmI = kernel('whereAmI', { x: arg.untracked(Float64Array) }, ({ x }, { node }) => {
  x[0] = node;
});

export const takeTicket = kernel('takeTicket', { index: value, after: input, flags }, ({ index, flags }) => {
  flags[1 + Atomics.add(flags, 0, 1)] = index;
});

// The rest need real threads.

function waitFor(flags, index, least) {
  for (let seen = Atomics.load(flags, index); seen < least; seen = Atomics.load(flags, index)) {
    if (Atomics.wait(flags, index, seen, 30_000) === 'timed-out') throw new Error('nobody came');
  }
}

export function raise(flags, index) {
  Atomics.add(flags, index, 1);
  Atomics.notify(flags, index);
}

/** Raises flag 1, then blocks until flag 0 is raised. */
export const gate = kernel('gate', { flags, x: output }, ({ flags, x }) => {
  raise(flags, 1);
  waitFor(flags, 0, 1);
  x.fill(1);
});

/** Blocks until `count` such tasks run at the same time. */
export const meet = Object.fromEntries(
  Object.entries({
    in: input,
    concurrent: arg.concurrent(Float64Array),
    reduction: arg.reduction(Float64Array, 'sum'),
    out: output,
  }).map(([mode, x]) => [
    mode,
    kernel(`meet ${mode}`, { count: value, flags, x }, ({ count, flags }) => {
      raise(flags, 0);
      waitFor(flags, 0, count);
    }),
  ]),
);

export const forever = kernel('forever', { flags }, ({ flags }) => {
  for (;;) Atomics.add(flags, 0, 1);
});

export const chatter = kernel('chatter', { id: value }, ({ id }) => {
  for (let line = 0; line < 50; line++) console.log(`task ${id} line ${line}`);
  console.error(`task ${id} done`);
});

export const hoard = kernel('hoard', { x: output }, () => {
  for (const kept = []; ; ) kept.push(new Array(1000).fill(kept.length));
});

export const oddNames = defineKernel({
  module: import.meta.url,
  name: 'oddNames',
  args: {
    'a"b': arg.value(),
    list: arg.in([Float64Array]),
    '`\n': arg.value(),
    last: arg.in(Float64Array),
    seen: arg.out(Float64Array),
  },
  run(args) {
    args.seen.set([args['a"b'], args.list[1][0], +(args['`\n'] === undefined), args.last[0]]);
  },
});
