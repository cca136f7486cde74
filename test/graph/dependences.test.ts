import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Dependences, READ, WRITE } from '../../src/graph/dependences.js';
import { Partition } from '../../src/graph/partition.js';
import { TaskSet } from '../../src/graph/task-set.js';
import { Random } from '../../src/support/random.js';

const contents = ({ items, size }) => [...items.subarray(0, size)].sort((a, b) => a - b);

test.each([0, 2 ** 45])('a partition agrees with a sorted list through many cuts and joins from address %d', (base) => {
  const random = new Random(1);
  const partition = new Partition(1);
  for (let round = 0; round < 2; round++) {
    const starts = [0];
    const floor = (address) => starts.findLastIndex((start) => start <= address);
    for (let step = 0; step < 4000; step++) {
      const address = base + random.below(3000);
      const at = floor(address);
      if (partition.start(partition.find(address)) !== starts[at]) expect.fail(`step ${step} found the wrong segment`);
      if (step % 200 === 199) {
        const count = starts.splice(at + 1, random.below(150)).length;
        for (let i = 0; i < count; i++) partition.absorbNext(partition.find(address));
      } else {
        if (partition.start(partition.cut(address)) !== address) expect.fail(`step ${step} cut in the wrong place`);
        if (starts[at] !== address) starts.splice(at + 1, 0, address);
      }
    }
    const found = [];
    for (let segment = 0; partition.start(segment) < Infinity; segment = partition.next(segment)) {
      found.push(partition.start(segment));
    }
    expect(found).toEqual(starts);
    partition.clear();
  }
});

test('a task set holds each task once, also when their hashes collide or pass 32 bits', () => {
  const set = new TaskSet();
  const task = fc.tuple(fc.nat(3), fc.constantFrom(0, 1024, 2048, 2 ** 32, 2 ** 40)).map(([low, high]) => low + high);
  fc.assert(
    fc.property(fc.array(task, { maxLength: 30 }), (tasks) => {
      set.clear();
      for (const one of tasks) set.add(one);
      set.seal();
      expect(contents(set)).toEqual([...new Set(tasks)].sort((a, b) => a - b));
    }),
  );
});

test('collecting garbage changes no edge but those to the forgotten tasks', () => {
  const random = new Random(2);
  const dependences = new Dependences();
  const cells = Array.from({ length: 400 }, () => ({ writer: -1, readers: [] }));
  let oldest = 0;
  for (let task = 0; task < 3000; task++) {
    if (task % 97 === 0) {
      oldest = Math.max(0, task - 60);
      dependences.collect(oldest);
    }
    const start = random.below(cells.length);
    const end = Math.min(cells.length, start + 1 + random.below(task % 10 === 0 ? 100 : 6));
    const writes = random.below(3) === 0;
    const expected = new Set<number>();
    for (const cell of cells.slice(start, end)) {
      for (const other of writes && cell.readers.length > 0 ? cell.readers : [cell.writer]) expected.add(other);
      if (writes) Object.assign(cell, { writer: task, readers: [] });
      else cell.readers.push(task);
    }
    dependences.begin(task);
    dependences.access(writes ? WRITE : READ, 4096 + start, 4096 + end);
    dependences.end();
    expect(contents(dependences.predecessors)).toEqual([...expected].filter((n) => n >= oldest).sort((a, b) => a - b));
  }
});
