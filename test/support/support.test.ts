import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unknownName } from '../../src/support/errors.js';
import { exactBytes, formatBytes, parseBytes } from '../../src/support/units.js';

test('an unknown name suggests the nearest one, and only a near one', () => {
  expect(unknownName('regime', 'nuft', ['dft', 'di', 'naft']).message).toContain('did you mean "naft"');
  expect(unknownName('regime', 'quickest', ['dft', 'di', 'naft']).message).not.toContain('did you mean');
});

test('sizes read back exactly', () => {
  fc.assert(fc.property(fc.maxSafeNat(), (bytes) => parseBytes(exactBytes(bytes)) === bytes));
  expect(['32KiB', '32 kb', '32K', '0.5MiB'].map(parseBytes)).toEqual([32768, 32768, 32768, 524288]);
  expect(['', 'big', '-1', '0.3KiB'].map(parseBytes)).toEqual([undefined, undefined, undefined, undefined]);
  expect(formatBytes(1536)).toBe('1.50 KiB');
});
