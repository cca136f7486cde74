/**
 * For every pixel, the histogram of the rectangle from the origin to that pixel. The cross-weave scan sums each row
 * from left to right, then each column from top to bottom; a block hands its last column and row to the next one.
 */
import { arg, defineKernel, type Region, type TaskArray } from '../index.js';
import { BlockGrid } from './common/block-grid.js';
import { noise } from './common/data.js';
import { digest } from './common/digest.js';
import { integer } from './common/parameters.js';
import { defineWorkload, initialBlocks } from './common/workload.js';

const module = import.meta.url;
const number = arg.value<number>();
const counts = arg.out(Uint32Array);

const fillImage = defineKernel({
  module,
  name: 'fillImage',
  args: {
    n: number,
    block: number,
    first: number,
    last: number,
    image: arg.out(Uint8Array),
    histograms: counts,
    lastColumns: counts,
    lastRows: counts,
  },
  run({ n, block, first, last, image, histograms, lastColumns, lastRows }) {
    let at = 0;
    new BlockGrid(n, block).forEachCell(first, last, (row, column) => {
      image[at++] = 256 * noise(row, column);
    });
    histograms.fill(0);
    lastColumns.fill(0);
    lastRows.fill(0);
  },
  cost: ({ image }) => ({ flops: 2 * image.length }),
});

/** `before` is empty at the edge of the image. */
const scanRows = defineKernel({
  module,
  name: 'scanRows',
  args: {
    width: number,
    bins: number,
    image: arg.in(Uint8Array),
    before: arg.in(Uint32Array),
    histograms: counts,
    after: counts,
  },
  run({ width, bins, image, before, histograms, after }) {
    const running = new Uint32Array(bins);
    for (let row = 0; row * width < image.length; row++) {
      for (let bin = 0; bin < bins; bin++) running[bin] = before.length > 0 ? before[row * bins + bin] : 0;
      for (let pixel = row * width; pixel < (row + 1) * width; pixel++) {
        running[(image[pixel] * bins) >> 8]++;
        histograms.set(running, pixel * bins);
      }
      after.set(running, row * bins);
    }
  },
  cost: ({ image }) => ({ flops: 3 * image.length }),
});

const scanColumns = defineKernel({
  module,
  name: 'scanColumns',
  native: true,
  args: { before: arg.in(Uint32Array), histograms: arg.inout(Uint32Array), after: counts },
  run({ before, histograms, after }) {
    const row = after.length;
    for (let i = 0; i < before.length; i++) histograms[i] += before[i];
    for (let i = row; i < histograms.length; i++) histograms[i] += histograms[i - row];
    for (let i = 0; i < row; i++) after[i] = histograms[histograms.length - row + i];
  },
  cost: ({ histograms }) => ({ flops: histograms.length }),
});

export default defineWorkload({
  name: 'integral-histogram',
  description: 'A cumulative histogram for every pixel of an image, by cross-weave scan',
  parameters: {
    n: integer(150, 'Pixels along a side of the image', { max: 65536 }),
    bins: integer(50, 'Bins of a histogram', { min: 2, max: 256 }),
    block: integer(50, 'Pixels along a side of a block'),
  },
  demand: ({ n, bins, block }) => ({
    bytes: n * n * (1 + 4 * bins) + 8 * bins * Math.ceil(n / block) ** 2 * Math.min(n, block),
    tasks: 3 * Math.ceil(n / block) ** 2,
  }),
  prepare(rt, { n, bins, block, init }) {
    const grid = new BlockGrid(n, Math.min(n, block));
    const { side } = grid;
    const edge = grid.block * bins;
    const image = rt.array(Uint8Array, n * n, { name: 'image' });
    const histograms = rt.array(Uint32Array, n * n * bins, { name: 'histograms' });
    const lastColumns = rt.array(Uint32Array, side * side * edge, { name: 'lastColumns' });
    const lastRows = rt.array(Uint32Array, side * side * edge, { name: 'lastRows' });
    const pixelsOf = (first: number, last = first + 1): Region<Uint8Array> =>
      image.range(grid.offset(first), grid.offset(last));
    const histogramsOf = (first: number, last = first + 1): Region<Uint32Array> =>
      histograms.range(grid.offset(first) * bins, grid.offset(last) * bins);
    const edgeOf = (edges: TaskArray<Uint32Array>, index: number, pixels: number): Region<Uint32Array> =>
      edges.range(index * edge, index * edge + pixels * bins);
    const none = lastRows.range(0, 0);

    for (const [first, last] of initialBlocks(init, side * side, 1)) {
      rt.spawn(fillImage, {
        n,
        block: grid.block,
        first,
        last,
        image: pixelsOf(first, last),
        histograms: histogramsOf(first, last),
        lastColumns: lastColumns.range(first * edge, last * edge),
        lastRows: lastRows.range(first * edge, last * edge),
      });
    }
    return {
      compute() {
        for (let i = 0; i < side; i++) {
          for (let j = 0; j < side; j++) {
            const index = i * side + j;
            const [height, width] = [grid.extent(i), grid.extent(j)];
            rt.spawn(scanRows, {
              width,
              bins,
              image: pixelsOf(index),
              before: j > 0 ? edgeOf(lastColumns, index - 1, height) : none,
              histograms: histogramsOf(index),
              after: edgeOf(lastColumns, index, height),
            });
            rt.spawn(scanColumns, {
              before: i > 0 ? edgeOf(lastRows, index - side, width) : none,
              histograms: histogramsOf(index),
              after: edgeOf(lastRows, index, width),
            });
          }
        }
      },
      result: () => ({
        pixels: histograms.data.subarray(-bins).reduce((sum, count) => sum + count, 0),
        digest: digest(histograms.data),
      }),
    };
  },
});
