const BINARY_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'];

/**
 * Reads `32KiB`, `1.5 MiB`, `64` and the like; undefined if the text is no whole number of bytes.
 * K, KB and KiB all mean 1,024, as they do wherever caches are described.
 */
export function parseBytes(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgtp])i?)?b?$/i.exec(text.trim());
  if (!match) return undefined;
  const bytes = Number(match[1]) * 1024 ** (match[2] ? 'kmgtp'.indexOf(match[2].toLowerCase()) + 1 : 0);
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}

/** The shortest exact spelling that `parseBytes` reads back: `48KiB`, `1000B`. */
export function exactBytes(bytes: number): string {
  let unit = 0;
  while (bytes > 0 && unit < BINARY_UNITS.length - 1 && bytes % 1024 ** (unit + 1) === 0) unit++;
  return `${bytes / 1024 ** unit}${BINARY_UNITS[unit]}`;
}

/** Rounded for reading: `1.50 MiB`. */
export function formatBytes(bytes: number): string {
  let unit = 0;
  while (unit < BINARY_UNITS.length - 1 && Math.abs(bytes) >= 1024 ** (unit + 1)) unit++;
  const value = bytes / 1024 ** unit;
  const digits = unit === 0 || value >= 100 ? 0 : value >= 10 ? 1 : 2;
  return `${value.toFixed(digits)} ${BINARY_UNITS[unit]}`;
}
