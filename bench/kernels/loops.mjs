// Six programs as plain loops. loops.c has the same loops on the same data.
import { arg, defineKernel } from 'homenode';

const number = arg.value();
const kernel = (name, args, run) => defineKernel({ module: import.meta.url, name, native: true, args, run });
const [read, written] = [arg.in(Float64Array), arg.out(Float64Array)];
/** The pieces that each loop is cut into. */
const TASKS = 16;

const jacobi = kernel('jacobi', { n: number, a: read, b: written }, ({ n, a, b }) => {
  const rows = b.length / n;
  for (let i = 0; i < rows; i++) {
    for (let j = 1; j < n - 1; j++) {
      const at = (i + 1) * n + j;
      b[i * n + j] = 0.2 * (a[at] + a[at - 1] + a[at + 1] + a[at - n] + a[at + n]);
    }
  }
});

const redBlack = kernel(
  'redBlack',
  { n: number, first: number, last: number, colour: number, a: arg.concurrent(Float64Array) },
  ({ n, first, last, colour, a }) => {
    for (let i = first; i < last; i++) {
      for (let j = 1 + ((i + colour) & 1); j < n - 1; j += 2) {
        a[i * n + j] = 0.25 * (a[(i - 1) * n + j] + a[(i + 1) * n + j] + a[i * n + j - 1] + a[i * n + j + 1]);
      }
    }
  },
);

const triad = kernel('triad', { scale: number, a: written, b: read, c: read }, ({ scale, a, b, c }) => {
  for (let i = 0; i < a.length; i++) a[i] = b[i] + scale * c[i];
});

function distance(points, point, centres, centre, dimensions) {
  let sum = 0;
  for (let d = 0; d < dimensions; d++) {
    const difference = points[point * dimensions + d] - centres[centre * dimensions + d];
    sum += difference * difference;
  }
  return sum;
}

const kMeans = kernel(
  'kMeans',
  {
    dimensions: number,
    clusters: number,
    points: read,
    centres: read,
    labels: arg.out(Int32Array),
    sums: arg.inout(Float64Array),
  },
  ({ dimensions, clusters, points, centres, labels, sums }) => {
    for (let i = 0; i < labels.length; i++) {
      let nearest = 0;
      let least = Infinity;
      for (let c = 0; c < clusters; c++) {
        const found = distance(points, i, centres, c, dimensions);
        if (found < least) {
          least = found;
          nearest = c;
        }
      }
      labels[i] = nearest;
      for (let d = 0; d < dimensions; d++) sums[nearest * dimensions + d] += points[i * dimensions + d];
    }
  },
);

const spmv = kernel(
  'spmv',
  { starts: arg.in(Int32Array), columns: arg.in(Int32Array), values: read, x: read, y: written },
  ({ starts, columns, values, x, y }) => {
    for (let row = 0; row < y.length; row++) {
      let sum = 0;
      for (let k = starts[row]; k < starts[row + 1]; k++) sum += values[k] * x[columns[k]];
      y[row] = sum;
    }
  },
);

const blur = kernel('blur', { n: number, a: arg.in(Uint8Array), b: arg.out(Uint8Array) }, ({ n, a, b }) => {
  const rows = b.length / n;
  for (let y = 0; y < rows; y++) {
    for (let x = 1; x < n - 1; x++) {
      let sum = 0;
      for (let dy = 0; dy < 3; dy++) for (let dx = -1; dx <= 1; dx++) sum += a[(y + dy) * n + x + dx];
      b[y * n + x] = sum / 9;
    }
  }
});

const hash = (i) => Math.imul(i + 1, 0x9e3779b1) >>> 12;

function filled(rt, Type, length, at = (i) => hash(i) / 2 ** 20) {
  const array = rt.array(Type, length);
  for (let i = 0, { data } = array; i < length; i++) data[i] = at(i);
  return array;
}

function eachPiece(start, end, spawn) {
  const cut = (piece) => start + Math.floor((piece * (end - start)) / TASKS);
  for (let piece = 0; piece < TASKS; piece++) spawn(cut(piece), cut(piece + 1), piece);
}

function stencil(rt, step, n, grids) {
  return {
    output: grids[0],
    sweep(sweep) {
      const [a, b] = sweep % 2 === 0 ? grids : grids.toReversed();
      eachPiece(1, n - 1, (first, last) => {
        rt.spawn(step, { n, a: a.range((first - 1) * n, (last + 1) * n), b: b.range(first * n, last * n) });
      });
    },
  };
}

/** `prepare` fills the arrays, and gives the array to check and a function that spawns one sweep. */
export const PROGRAMS = {
  jacobi: {
    title: 'Jacobi, 1,536²',
    sizes: [1536],
    sweeps: 200,
    prepare: (rt, n) => stencil(rt, jacobi, n, [filled(rt, Float64Array, n * n), filled(rt, Float64Array, n * n)]),
  },
  'red-black': {
    title: 'Red-black, 1,536²',
    sizes: [1536],
    sweeps: 300,
    prepare(rt, n) {
      const a = filled(rt, Float64Array, n * n);
      const sweep = (index) => {
        eachPiece(1, n - 1, (first, last) => rt.spawn(redBlack, { n, first, last, colour: index % 2, a }));
        return rt.taskwait();
      };
      return { output: a, sweep };
    },
  },
  triad: {
    title: 'STREAM triad, 2²³ elements',
    sizes: [2 ** 23],
    sweeps: 40,
    prepare(rt, n) {
      const [a, b, c] = [0, 1, 2].map(() => filled(rt, Float64Array, n));
      const sweep = (index) =>
        eachPiece(0, n, (first, last) => {
          rt.spawn(triad, {
            scale: index + 0.5,
            a: a.range(first, last),
            b: b.range(first, last),
            c: c.range(first, last),
          });
        });
      return { output: a, sweep };
    },
  },
  'k-means': {
    title: 'K-means, 150,000 × 30, 6 clusters',
    sizes: [150_000, 30, 6],
    sweeps: 30,
    prepare(rt, n, dimensions, clusters) {
      const size = clusters * dimensions;
      const [points, centres] = [filled(rt, Float64Array, n * dimensions), filled(rt, Float64Array, size)];
      const [labels, sums] = [filled(rt, Int32Array, n, () => 0), filled(rt, Float64Array, TASKS * size, () => 0)];
      const sweep = () =>
        eachPiece(0, n, (first, last, piece) => {
          const parts = {
            points: points.range(first * dimensions, last * dimensions),
            labels: labels.range(first, last),
          };
          rt.spawn(kMeans, {
            dimensions,
            clusters,
            centres,
            ...parts,
            sums: sums.range(piece * size, (piece + 1) * size),
          });
        });
      return { output: sums, sweep };
    },
  },
  spmv: {
    title: 'SpMV, 262,144 rows of 8',
    sizes: [2 ** 18, 8, 1024],
    sweeps: 200,
    prepare(rt, n, entries, band) {
      const starts = filled(rt, Int32Array, n + 1, (row) => row * entries);
      const columns = filled(rt, Int32Array, n * entries, (k) => (Math.floor(k / entries) + (hash(k) % band)) % n);
      const [values, x, y] = [n * entries, n, n].map((length) => filled(rt, Float64Array, length));
      const sweep = () =>
        eachPiece(0, n, (first, last) => {
          rt.spawn(spmv, { starts: starts.range(first, last + 1), columns, values, x, y: y.range(first, last) });
        });
      return { output: y, sweep };
    },
  },
  blur: {
    title: '3 × 3 blur of 4,096² bytes',
    sizes: [4096],
    sweeps: 60,
    prepare: (rt, n) =>
      stencil(
        rt,
        blur,
        n,
        [0, 1].map(() => filled(rt, Uint8Array, n * n, hash)),
      ),
  },
};
