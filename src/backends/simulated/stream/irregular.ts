import assemble from 'watr/compile';
import { hasRoomForMemory, instantiate } from '../../../support/wasm.js';
import { FAR, MAX_PERIOD, MAX_RECORD_WORDS, SLOTS } from './format.js';
import { PAGE_WORDS } from './pages.js';

/** The accesses of one call. */
const MOST_ACCESSES = 4096;

// Offsets in the module's memory.
const COUNT = 0;
const LAST_START = 8;
const ADDRESSES = LAST_START + 8 * SLOTS;
const CODES = ADDRESSES + 8 * MOST_ACCESSES;
const WORDS = CODES + 4 * MOST_ACCESSES;
const END = WORDS + 4 * PAGE_WORDS;

/**
 * `write` makes the records of `StreamEncoder.write`, and begins none past the byte `last`. It returns the bytes that
 * it wrote, and leaves at COUNT how many accesses they hold. `$in` counts 4 for each access.
 */
const SOURCE = `(module
  (memory (export "memory") ${Math.ceil(END / 2 ** 16)})
  (func (export "write") (param $count i32) (param $last i32) (result i32)
    (local $in i32) (local $out i32) (local $end i32) (local $period i32) (local $code i32) (local $slot i32)
    (local $address f64) (local $step f64) (local $wide i64)
    (loop $records
      (local.set $period (select (local.get $count) (i32.const ${MAX_PERIOD})
        (i32.lt_u (local.get $count) (i32.const ${MAX_PERIOD}))))
      (local.set $count (i32.sub (local.get $count) (local.get $period)))
      (local.set $end (i32.add (local.get $in) (i32.shl (local.get $period) (i32.const 2))))
      (i32.store offset=${WORDS} (local.get $out) (local.get $period))
      (i32.store offset=${WORDS + 4} (local.get $out) (i32.const 1))
      (local.set $out (i32.add (local.get $out) (i32.const 8)))
      (loop $accesses
        (local.set $code (i32.load offset=${CODES} (local.get $in)))
        (local.set $address (f64.load offset=${ADDRESSES} (i32.shl (local.get $in) (i32.const 1))))
        (local.set $slot (i32.and (i32.shl (local.get $code) (i32.const 1)) (i32.const ${8 * (SLOTS - 1)})))
        (local.set $step (f64.sub (local.get $address) (f64.load offset=${LAST_START} (local.get $slot))))
        (f64.store offset=${LAST_START} (local.get $slot) (local.get $address))
        (i32.store offset=${WORDS} (local.get $out) (local.get $code))
        (if (f64.lt (f64.abs (local.get $step)) (f64.const ${-FAR}))
          ;; Added to 1.5 times 2^52, a whole number stands in the low bits. A conversion would check its range again.
          (then (i64.store32 offset=${WORDS + 4} (local.get $out)
            (i64.reinterpret_f64 (f64.add (local.get $step) (f64.const ${1.5 * 2 ** 52})))))
          (else
            (local.set $wide (i64.trunc_f64_s (local.get $step)))
            (i32.store offset=${WORDS + 4} (local.get $out) (i32.const ${FAR}))
            (i64.store32 offset=${WORDS + 8} (local.get $out) (i64.shr_s (local.get $wide) (i64.const 30)))
            (i64.store32 offset=${WORDS + 12} (local.get $out) (i64.and (local.get $wide) (i64.const ${2 ** 30 - 1})))
            (local.set $out (i32.add (local.get $out) (i32.const 8)))))
        (local.set $out (i32.add (local.get $out) (i32.const 8)))
        (br_if $accesses (i32.ne (local.tee $in (i32.add (local.get $in) (i32.const 4))) (local.get $end))))
      (br_if $records (i32.and (i32.ne (local.get $count) (i32.const 0)) (i32.le_u (local.get $out) (local.get $last)))))
    (i32.store (i32.const ${COUNT}) (i32.shr_u (local.get $in) (i32.const 2)))
    (local.get $out)))`;

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  write(count: number, last: number): number;
}

/** A page that is being filled, and where each slot's code last began. */
export interface OpenPage {
  readonly words: Int32Array;
  readonly lastStart: Float64Array;
  used: number;
}

/** Null until it is first asked for. It takes much address space and keeps nothing, so all encoders share it. */
let shared: IrregularWriter | undefined | null = null;

/** Writes long stretches of irregular accesses in WebAssembly, which needs a third of JavaScript's instructions. */
export class IrregularWriter {
  private readonly count: Int32Array;
  private readonly lastStart: Float64Array;
  private readonly addresses: Float64Array;
  private readonly codes: Int32Array;
  private readonly words: Int32Array;

  /** Undefined where WebAssembly cannot run. */
  static get(): IrregularWriter | undefined {
    if (shared === null) {
      const exports = hasRoomForMemory() ? instantiate<Exports>(assemble(SOURCE)) : undefined;
      shared = exports && new IrregularWriter(exports);
    }
    return shared;
  }

  private constructor(private readonly exports: Exports) {
    const { buffer } = exports.memory;
    this.count = new Int32Array(buffer, COUNT, 1);
    this.lastStart = new Float64Array(buffer, LAST_START, SLOTS);
    this.addresses = new Float64Array(buffer, ADDRESSES, MOST_ACCESSES);
    this.codes = new Int32Array(buffer, CODES, MOST_ACCESSES);
    this.words = new Int32Array(buffer, WORDS, PAGE_WORDS);
  }

  /** The page must have room for a record. Appends some of the accesses in [from, to), and returns how many. */
  append(page: OpenPage, codes: Int32Array, addresses: Float64Array, from: number, to: number): number {
    const room = PAGE_WORDS - MAX_RECORD_WORDS - page.used;
    // Each takes two words at least, so no more than these can fit.
    const count = Math.min(to - from, MOST_ACCESSES, (room >> 1) + MAX_PERIOD);
    this.codes.set(new Int32Array(codes.buffer, codes.byteOffset + 4 * from, count));
    this.addresses.set(new Float64Array(addresses.buffer, addresses.byteOffset + 8 * from, count));
    this.lastStart.set(page.lastStart);
    const written = this.exports.write(count, 4 * room) >> 2;
    page.lastStart.set(this.lastStart);
    page.words.set(this.words.subarray(0, written), page.used);
    page.used += written;
    return this.count[0];
  }
}
