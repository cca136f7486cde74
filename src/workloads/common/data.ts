/** MurmurHash3's finaliser. The workloads keep their own, since native loops take in none of the runtime's functions. */
function mix32(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

/** Uniform in [0, 1) and a function of its two indices alone, so data does not depend on which task makes it. */
export function noise(row: number, column: number): number {
  return mix32(mix32(row + 0x9e3779b9) + column) / 2 ** 32;
}

/** Which of `blobs` clusters a generated point belongs to. */
export function blobOf(point: number, blobs: number): number {
  return Math.floor(noise(point, -1) * blobs);
}

/** Points lie in cubes of side `spread`, whose corners are scattered over the unit cube. */
export function blobCoordinate(point: number, dimension: number, blobs: number, spread: number): number {
  return noise(-1 - blobOf(point, blobs), dimension) + spread * noise(point, dimension);
}

/** The whole numbers below `length` in an order that depends on `seed`. */
export function shuffled(length: number, seed: number): number[] {
  const order = Array.from({ length }, (_, i) => i);
  for (let i = length - 1; i > 0; i--) {
    const j = Math.floor(noise(seed, i) * (i + 1));
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order;
}

export function squaredDistance(
  a: ArrayLike<number>,
  aStart: number,
  b: ArrayLike<number>,
  bStart: number,
  dimensions: number,
): number {
  let sum = 0;
  for (let d = 0; d < dimensions; d++) {
    const difference = a[aStart + d] - b[bStart + d];
    sum += difference * difference;
  }
  return sum;
}
