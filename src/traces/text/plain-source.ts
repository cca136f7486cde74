/** The WebAssembly text of the loop that `PlainLines` runs, and the layout of its memory. */

import { CAPACITY, WRITE } from '../events/batch.js';
import { FETCH, LARGEST_ACCESS } from './grammars.js';

/** The most text that the memory holds. The loop reads up to 16 bytes beyond a line. */
export const TEXT_BYTES = 32 * 1024;
/** 48 bits: such an address needs no folding, whatever its size. */
const MOST_DIGITS = 12;

// Offsets in bytes. The columns are those of a batch; a line's kind is also its ref.
export const ADDRESSES = 0;
export const SIZES = ADDRESSES + 8 * CAPACITY;
export const CORES = SIZES + 8 * CAPACITY;
export const REFS = CORES + 4 * CAPACITY;
export const KINDS = REFS + 4 * CAPACITY;
/** The action of each byte. */
export const ACTIONS = KINDS + CAPACITY;
/** Two words: the events and the fetches of the last call. */
export const COUNTS = ACTIONS + 256;
export const TEXT = COUNTS + 8;
const PAGES = Math.ceil((TEXT + TEXT_BYTES + 16) / 2 ** 16);

const get = (name: string): string => `(local.get $${name})`;
const int = (value: number | string): string =>
  `(i32.const ${typeof value === 'string' ? value.charCodeAt(0) : value})`;
const bytes = (value: number): string => `(v128.const i8x16 ${`${value} `.repeat(16)})`;
const BYTE = `(i32.load8_u ${get('at')})`;
const is = (character: string): string => `(i32.eq ${BYTE} ${int(character)})`;
const add = (name: string, amount: string): string => `(local.set $${name} (i32.add ${get(name)} ${amount}))`;
const ADVANCE = add('at', int(1));
const stopIf = (condition: string): string => `(br_if $stop ${condition})`;
const expect = (character: string): string => `${stopIf(`(i32.ne ${BYTE} ${int(character)})`)} ${ADVANCE}`;
const isOutside = (value: string, least: number, most: number): string =>
  `(i32.gt_u (i32.sub ${value} ${int(least)}) ${int(most - least)})`;
const store = (instruction: string, column: number, log: number, value: string): string =>
  `(${instruction} offset=${column} (i32.shl ${get('events')} ${int(log)}) ${value})`;

/** One to nine decimal digits. */
const decimal = (name: string): string => `
  ${stopIf(isOutside(BYTE, 48, 57))}
  (local.set $from ${get('at')})
  (local.set $${name} ${int(0)})
  (loop $digit
    (local.set $${name} (i32.add (i32.mul ${get(name)} ${int(10)}) (i32.sub ${BYTE} ${int('0')})))
    ${ADVANCE}
    (br_if $digit (i32.eqz ${isOutside(BYTE, 48, 57)})))
  ${stopIf(`(i32.gt_u (i32.sub ${get('at')} ${get('from')}) ${int(9)})`)}`;

/** Sixteen bytes at once: finds where the digits end, moves them to the right, and joins each pair into a byte. */
const HEXADECIMAL = `
  (if (i32.eq (i32.load16_u ${get('at')}) ${int(0x7830)}) (then ${add('at', int(2))}))
  (local.set $text (v128.load ${get('at')}))
  (local.set $numerals (i8x16.sub ${get('text')} ${bytes(48)}))
  (local.set $letters (i8x16.sub (v128.or ${get('text')} ${bytes(32)}) ${bytes(97)}))
  (local.set $digits (i32.ctz (i32.xor ${int(-1)} (i8x16.bitmask
    (v128.or (i8x16.le_u ${get('numerals')} ${bytes(9)}) (i8x16.le_u ${get('letters')} ${bytes(5)}))))))
  ${stopIf(isOutside(get('digits'), 1, MOST_DIGITS))}
  ${add('at', get('digits'))}
  (local.set $text (i8x16.swizzle
    (i8x16.min_u ${get('numerals')} (i8x16.add ${get('letters')} ${bytes(10)}))
    (i8x16.sub (i8x16.splat ${get('digits')}) (v128.const i8x16 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16))))
  (local.set $text (v128.and (v128.or ${get('text')} (i16x8.shr_u ${get('text')} ${int(4)})) (v128.const i16x8 ${'255 '.repeat(8)})))
  (local.set $address (i64x2.extract_lane 0 (i8x16.narrow_i16x8_u ${get('text')} ${get('text')})))`;

/**
 * `scan(start, end, room, cores)` reads whole lines from `start` until `end`, or until it has made `room` events, and
 * returns where it stopped.
 */
export function plainSource(hasCores: boolean, sized: boolean): string {
  const core = `${decimal('core')} ${stopIf(`(i32.ge_u ${get('core')} ${get('cores')})`)} ${expect(' ')}`;
  const size = `${expect(',')} ${decimal('size')} ${stopIf(isOutside(get('size'), 1, LARGEST_ACCESS))}`;
  return `(module
    (memory (export "memory") ${PAGES} ${PAGES})
    (func (export "scan") (param $start i32) (param $end i32) (param $room i32) (param $cores i32) (result i32)
      (local $at i32) (local $from i32) (local $events i32) (local $fetches i32) (local $digits i32)
      (local $core i32) (local $action i32) (local $size i32) (local $address i64)
      (local $text v128) (local $numerals v128) (local $letters v128)
      (local.set $size ${int(1)})
      (block $stop (loop $line
        ${stopIf(`(i32.ge_u ${get('start')} ${get('end')})`)}
        ${stopIf(`(i32.ge_s ${get('events')} ${get('room')})`)}
        (local.set $at ${get('start')})
        (if ${is(' ')} (then ${ADVANCE}))
        ${hasCores ? core : ''}
        (local.set $action (i32.load8_u offset=${ACTIONS} ${BYTE}))
        ${ADVANCE}
        ${expect(' ')}
        (loop $blank (if ${is(' ')} (then ${ADVANCE} (br $blank))))
        ${HEXADECIMAL}
        ${sized ? size : ''}
        ${expect('\n')}
        (if (i32.le_u ${get('action')} ${int(WRITE)})
          (then
            ${store('f64.store', ADDRESSES, 3, `(f64.convert_i64_s ${get('address')})`)}
            ${store('f64.store', SIZES, 3, `(f64.convert_i32_s ${get('size')})`)}
            ${store('i32.store', CORES, 2, get('core'))}
            ${store('i32.store', REFS, 2, get('action'))}
            ${store('i32.store8', KINDS, 0, get('action'))}
            ${add('events', int(1))})
          (else
            ${stopIf(`(i32.ne ${get('action')} ${int(FETCH)})`)}
            ${add('fetches', int(1))}))
        (local.set $start ${get('at')})
        (br $line)))
      (i32.store ${int(COUNTS)} ${get('events')})
      (i32.store ${int(COUNTS + 4)} ${get('fetches')})
      ${get('start')}))`;
}
