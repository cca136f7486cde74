import { expect, test } from 'vitest';
import { Heap, sizeClassOf, wordsIn } from '../../../src/scheduling/memory/heap.js';
import { Random } from '../../../src/support/random.js';

const smallHeap = () => new Heap(new SharedArrayBuffer(2 ** 23));

test('blocks that are in use never overlap', () => {
  const random = new Random(1);
  const heap = smallHeap();
  const live = [];
  for (let step = 0; step < 3000; step++) {
    if (live.length > 40) {
      const [{ at, sizeClass }] = live.splice(random.below(live.length), 1);
      heap.release(at, sizeClass);
    }
    const words = 1 + random.below(2 ** random.below(16));
    const sizeClass = sizeClassOf(words);
    const at = heap.allocate(sizeClass, false);
    expect(live.find((other) => at < other.at + other.words && other.at < at + words)).toBeUndefined();
    live.push({ at, words, sizeClass });
  }
});

test('a heap that was full of blocks of one size serves other sizes afterwards', () => {
  const heap = smallHeap();
  for (const words of [2 ** 11, 2 ** 17, 2 ** 13, 48]) {
    const sizeClass = sizeClassOf(words);
    const blocks = [];
    expect(() => {
      for (;;) blocks.push(heap.allocate(sizeClass, false));
    }).toThrow('task memory');
    expect(blocks.length * wordsIn(sizeClass)).toBeGreaterThan(heap.words.length / 2);
    for (const block of blocks) heap.release(block, sizeClass);
  }
});
