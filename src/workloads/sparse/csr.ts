import type { Runtime, TaskArray } from '../../index.js';
import { UsageError } from '../../support/errors.js';
import { noise } from '../common/data.js';
import { integer, type Parameter, type Values } from '../common/parameters.js';
import { type Entries, MOST_ROWS } from './entries.js';

/** Positions and column numbers are 32-bit. */
const MOST_ENTRIES = 2 ** 31 - 1;

/** Compressed sparse rows: the entries of row i lie at [pointers[i], pointers[i + 1]). */
export interface Csr {
  readonly pointers: TaskArray<Int32Array>;
  readonly columns: TaskArray<Int32Array>;
}

/** The parameters that say which matrix to use: a generated one, or a file. */
export function matrixParameters(n: number, band: number, entries: number): MatrixParameters {
  return {
    matrix: {
      default: '',
      description: 'A Matrix Market file, in place of the generated matrix',
      expected: 'a path',
      parse: (given) => (typeof given === 'string' ? given : undefined),
    },
    n: integer(n, 'Rows and columns of the generated matrix', { max: MOST_ROWS }),
    band: integer(band, 'How far its entries lie from the diagonal; n or more scatters them everywhere', { min: 0 }),
    entries: integer(entries, 'Its mean entries in a row', { max: 2 ** 16 }),
  };
}

type MatrixParameters = { matrix: Parameter<string> } & Record<'n' | 'band' | 'entries', Parameter<number>>;
type Choice = Values<MatrixParameters>;

export function matrixConflict(declared: MatrixParameters, values: Choice): string | undefined {
  if (values.matrix === '') {
    return 2 * values.n * values.entries > MOST_ENTRIES ? `n × entries must be at most ${2 ** 30 - 1}` : undefined;
  }
  const idle = (['n', 'band', 'entries'] as const).find((name) => values[name] !== declared[name].default);
  return idle && `${idle} shapes the generated matrix, so it cannot go with matrix=${values.matrix}`;
}

export async function chosenMatrix(rt: Runtime, workload: string, values: Choice): Promise<Entries> {
  if (!rt.hasValues) {
    throw new UsageError(
      `${workload}: its accesses depend on its data, which footprint fidelity lacks; use exact fidelity`,
    );
  }
  if (values.matrix === '') return banded(values);
  return (await import('./matrix-market.js')).readMatrixMarket(values.matrix);
}

/** Rows differ in length, and each entry lies somewhere in its own share of the row's band. */
function banded({ n, band, entries }: Choice): Entries {
  return {
    rows: n,
    columns: n,
    forEach(visit) {
      for (let row = 0; row < n; row++) {
        const first = Math.max(0, row - band);
        const width = Math.min(n, row + band + 1) - first;
        const length = Math.min(width, 1 + Math.floor(noise(row, -1) * (2 * entries - 1)));
        for (let entry = 0; entry < length; entry++) {
          const start = Math.floor((entry * width) / length);
          const share = Math.floor(((entry + 1) * width) / length) - start;
          visit(row, first + start + Math.floor(noise(row, entry) * share), noise(-1 - row, entry) - 0.5);
        }
      }
    },
  };
}

/** The host fills the arrays, as it does for a GPU, so no simulated core has touched them. */
export function compress(rt: Runtime, matrix: Entries): Csr {
  const pointers = rt.array(Int32Array, matrix.rows + 1, { name: 'pointers' });
  const starts = pointers.data;
  matrix.forEach((row) => {
    starts[row + 1]++;
  });
  for (let row = 0; row < matrix.rows; row++) starts[row + 1] += starts[row];
  const columns = rt.array(Int32Array, starts[matrix.rows], { name: 'columns' });
  scatter(matrix, starts, columns.data, (column) => column);
  return { pointers, columns };
}

export function valuesOf(rt: Runtime, matrix: Entries, { pointers, columns }: Csr): TaskArray<Float64Array> {
  const values = rt.array(Float64Array, columns.length, { name: 'values' });
  scatter(matrix, pointers.data, values.data, (_column, value) => value);
  return values;
}

function scatter(
  matrix: Entries,
  starts: Int32Array,
  target: Int32Array | Float64Array,
  pick: (column: number, value: number) => number,
): void {
  const next = starts.slice();
  matrix.forEach((row, column, value) => {
    target[next[row]++] = pick(column, value);
  });
}
