/** A unit for an axis, and its size in seconds or bytes. */
export interface Unit {
  name: string;
  size: number;
}

const TIME_UNITS: Unit[] = [
  { name: 's', size: 1 },
  { name: 'ms', size: 1e-3 },
  { name: 'µs', size: 1e-6 },
  { name: 'ns', size: 1e-9 },
];
const BYTE_UNITS: Unit[] = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'].map((name, power) => ({
  name,
  size: 1024 ** power,
}));

export const timeUnit = (seconds: number): Unit =>
  TIME_UNITS.find(({ size }) => seconds >= size) ?? TIME_UNITS[seconds === 0 ? 0 : 3];

export const byteUnit = (bytes: number): Unit => BYTE_UNITS.findLast(({ size }) => bytes >= size) ?? BYTE_UNITS[0];
