export interface Bitmap {
  has(index: number): boolean;
  /** Infinite for a mask that stands for "all". */
  readonly count: number;
}

/** As the first word, it sets every bit above the words that follow. */
const ENDLESS = '0xf...f';

/** Reads hwloc's masks, such as `0x000000ff,,0x0`: 32-bit words, the highest first, of which an empty one is zero. */
export function parseBitmap(text: string): Bitmap | undefined {
  const parts = text.trim().toLowerCase().split(',');
  const endless = parts[0] === ENDLESS;
  if (endless) parts.shift();
  if (!parts.every((part) => /^((0x)?[\da-f]{1,8})?$/.test(part))) return undefined;
  const words = parts.map((part) => Number.parseInt(part || '0', 16)).reverse();
  const ones = words.reduce((sum, word) => sum + word.toString(2).replaceAll('0', '').length, 0);
  return {
    has: (index) => (index < 32 * words.length ? ((words[index >> 5] >>> (index & 31)) & 1) === 1 : endless),
    count: endless ? Number.POSITIVE_INFINITY : ones,
  };
}
