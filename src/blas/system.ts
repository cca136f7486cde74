// The system's BLAS, called on the arrays' own memory through its Fortran interface. That interface takes each integer
// by its address, so on a little-endian processor one 64-bit cell serves builds with 32-bit and with 64-bit integers.
import { endianness } from 'node:os';
import { firstLine, type Library, loadKoffi } from '../support/koffi.js';
import type { Floats } from './engine.js';
import type { Matrix } from './matrix.js';
import type { Products } from './products.js';

const USUAL_NAMES: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: [
    'libopenblas.dylib',
    '/opt/homebrew/opt/openblas/lib/libopenblas.dylib',
    '/usr/local/opt/openblas/lib/libopenblas.dylib',
  ],
  win32: ['libopenblas.dll', 'openblas.dll'],
};
const UNIX_NAMES = ['libopenblas.so.0', 'libopenblas.so', 'libopenblas64.so.0', 'libopenblas64_.so.0'];

/** What builds put before and after a routine's name. */
const SPELLINGS = ['', 'scipy_'].flatMap((prefix) => ['', '64_', '_64'].map((suffix) => ({ prefix, suffix })));
/** Of OpenBLAS, MKL, BLIS and FlexiBLAS. The runtime's workers already fill the processors. */
const THREAD_SETTERS = [
  'openblas_set_num_threads',
  'MKL_Set_Num_Threads',
  'bli_thread_set_num_threads',
  'flexiblas_set_num_threads',
];

type Routine = (...args: unknown[]) => void;
type Routines = Record<'gemm' | 'syrk' | 'trsm' | 'trmm', Routine> & { potrf: Routine | undefined };

function open(): Library {
  if (endianness() !== 'LE') throw new Error('this processor is not little-endian');
  const koffi = loadKoffi();
  const named = process.env.HOMENODE_BLAS;
  let reason = '';
  for (const name of named ? [named] : (USUAL_NAMES[process.platform] ?? UNIX_NAMES)) {
    try {
      return koffi.load(name);
    } catch (error) {
      reason ||= firstLine(error);
    }
  }
  throw new Error(
    named
      ? `HOMENODE_BLAS names ${named}, which could not be loaded (${reason})`
      : `OpenBLAS could not be loaded (${reason})`,
  );
}

function find(library: Library, name: string, parameters: string[]): Routine | undefined {
  try {
    return library.func(name, 'void', parameters);
  } catch {
    return undefined;
  }
}

function bind(library: Library): { double: Routines; single: Routines } {
  const spelling = SPELLINGS.find(({ prefix, suffix }) => find(library, `${prefix}dgemm_${suffix}`, []));
  const { prefix, suffix } = spelling ?? SPELLINGS[0];
  // Fortran takes the length of each string after all other arguments.
  const routine = (name: string, pointers: number, strings: number): Routine => {
    const parameters = [...Array(pointers).fill('void *'), ...Array(strings).fill('size_t')];
    const found = find(library, `${prefix}${name}_${suffix}`, parameters);
    if (!found) throw new Error(`the library has no routine ${name}_, so it is no BLAS`);
    return found;
  };
  const routines = (letter: string): Routines => ({
    gemm: routine(`${letter}gemm`, 13, 2),
    syrk: routine(`${letter}syrk`, 10, 2),
    trsm: routine(`${letter}trsm`, 11, 4),
    trmm: routine(`${letter}trmm`, 11, 4),
    potrf: find(library, `${prefix}${letter}potrf_${suffix}`, [...Array(5).fill('void *'), 'size_t']),
  });
  for (const name of THREAD_SETTERS) find(library, `${prefix}${name}${suffix}`, ['int64_t'])?.(1);
  return { double: routines('d'), single: routines('s') };
}

/** Throws the reason if there is no usable library. */
export function systemProducts(): Products {
  const { double, single } = bind(open());
  const [N, T, L, R, U] = [...'NTLRU'].map((letter) => Buffer.from(`${letter}\0`));
  const cells = Array.from({ length: 6 }, () => new Int32Array(2));
  const integer = (cell: number, value: number): Int32Array => cells[cell].fill(value, 0, 1);
  const kinds = [
    { ...double, factor: Float64Array.of(0), one: Float64Array.of(1) },
    { ...single, factor: Float32Array.of(0), one: Float32Array.of(1) },
  ];
  const kindOf = ({ data }: Matrix): (typeof kinds)[number] => kinds[data.BYTES_PER_ELEMENT === 8 ? 0 : 1];
  const pointer = ({ data, start }: Matrix): Floats => (start === 0 ? data : data.subarray(start));

  // Fortran's matrices are column-major: it sees a transposed `Matrix` as it is, and any other as its transpose.
  function add(alpha: number, a: Matrix, b: Matrix, c: Matrix): void {
    if (!c.isTransposed) {
      add(alpha, b.transpose, a.transpose, c.transpose);
      return;
    }
    const { gemm, factor, one } = kindOf(c);
    // biome-ignore format: one operand a line
    gemm(
      a.isTransposed ? N : T, b.isTransposed ? N : T,
      integer(0, c.rows), integer(1, c.cols), integer(2, a.cols), factor.fill(alpha),
      pointer(a), integer(3, a.stride),
      pointer(b), integer(4, b.stride),
      one, pointer(c), integer(5, c.stride), 1, 1,
    );
  }

  function addSquare(alpha: number, a: Matrix, c: Matrix): void {
    const { syrk, factor, one } = kindOf(c);
    // biome-ignore format: one operand a line
    syrk(
      U, a.isTransposed ? N : T,
      integer(0, c.rows), integer(1, a.cols), factor.fill(alpha),
      pointer(a), integer(2, a.stride),
      one, pointer(c), integer(3, c.stride), 1, 1,
    );
  }

  function triangular(name: 'trsm' | 'trmm', alpha: number, l: Matrix, transposed: boolean, c: Matrix): void {
    const kind = kindOf(c);
    const { rows, cols } = c.isTransposed ? c : c.transpose;
    // biome-ignore format: one operand a line
    kind[name](
      c.isTransposed ? L : R, l.isTransposed ? L : U, (l.isTransposed === c.isTransposed) === transposed ? T : N, N,
      integer(0, rows), integer(1, cols), kind.factor.fill(alpha),
      pointer(l), integer(2, l.stride),
      pointer(c), integer(3, c.stride), 1, 1, 1, 1,
    );
  }

  function factor(c: Matrix): number | undefined {
    const outcome = integer(2, 0);
    kindOf(c).potrf?.(U, integer(0, c.rows), pointer(c), integer(1, c.stride), outcome, 1);
    return outcome[0] > 0 ? outcome[0] - 1 : undefined;
  }

  return {
    ...(double.potrf && single.potrf && { factor }),
    add,
    addSquare,
    solve: (l, transposed, c) => triangular('trsm', 1, l, transposed, c),
    multiply: (alpha, l, transposed, c) => triangular('trmm', alpha, l, transposed, c),
  };
}
