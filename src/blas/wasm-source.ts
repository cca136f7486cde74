/** Rows of the block of the result that stays in registers. Its columns are two vectors. */
export const BLOCK_ROWS = 4;
const VECTOR_BYTES = 16;
/** Bytes in a row of that block. */
export const BLOCK_BYTES = 2 * VECTOR_BYTES;

const each = (count: number, text: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => text(index)).join('\n');
const eachSum = (text: (sum: string, row: number, half: number) => string): string =>
  each(2 * BLOCK_ROWS, (index) => text(`$sum${index}`, index >> 1, index & 1));
const advance = (name: string, by: string): string => `(local.set ${name} (i32.add (local.get ${name}) ${by}))`;

/**
 * `strip(a, b, c, depth, blocks)` multiplies one strip of the left operand by `blocks` strips of the right one, and
 * stores the blocks one after another from `c`. A strip holds, for each of its `depth` terms, the elements that one block
 * needs. Eight sums, two vectors of b, one of a and a product fit the 16 vector registers of x86-64.
 */
function strip(bits: 32 | 64): string {
  const shape = bits === 64 ? 'f64x2' : 'f32x4';
  const bytes = bits / 8;
  const term = (row: number): string => `
    (local.set $x (v128.load${bits}_splat offset=${row * bytes} (local.get $p)))
    ${each(2, (half) => {
      const sum = `$sum${2 * row + half}`;
      return `(local.set ${sum} (${shape}.add (local.get ${sum}) (${shape}.mul (local.get $x) (local.get $y${half}))))`;
    })}`;
  return `
  (func (export "strip${bits}") (param $a i32) (param $b i32) (param $c i32) (param $depth i32) (param $blocks i32)
    (local $p i32) (local $end i32) (local $x v128) (local $y0 v128) (local $y1 v128)
    ${eachSum((sum) => `(local ${sum} v128)`)}
    (local.set $end (i32.add (local.get $a) (i32.mul (local.get $depth) (i32.const ${BLOCK_ROWS * bytes}))))
    (loop $block
      ${eachSum((sum) => `(local.set ${sum} (v128.const i32x4 0 0 0 0))`)}
      (local.set $p (local.get $a))
      (loop $term
        ${each(2, (half) => `(local.set $y${half} (v128.load offset=${half * VECTOR_BYTES} (local.get $b)))`)}
        ${each(BLOCK_ROWS, term)}
        ${advance('$b', `(i32.const ${BLOCK_BYTES})`)}
        ${advance('$p', `(i32.const ${BLOCK_ROWS * bytes})`)}
        (br_if $term (i32.lt_u (local.get $p) (local.get $end))))
      ${eachSum((sum, row, half) => `(v128.store offset=${row * BLOCK_BYTES + half * VECTOR_BYTES} (local.get $c) (local.get ${sum}))`)}
      ${advance('$c', `(i32.const ${BLOCK_ROWS * BLOCK_BYTES})`)}
      ${advance('$blocks', '(i32.const -1)')}
      (br_if $block (local.get $blocks))))`;
}

/** The WebAssembly text of the embedded engine, with a memory of this many bytes. */
export function wasmSource(memoryBytes: number): string {
  const pages = Math.ceil(memoryBytes / 65536);
  return `(module (memory (export "memory") ${pages} ${pages}) ${strip(64)} ${strip(32)})`;
}
