// EagerMap, written from its description in Cruz, "Online Thread and Data Mapping Using the Memory Management Unit",
// appendix A: threads are grouped greedily, level by level, up a symmetric tree of the hardware.

/** A symmetric matrix, row by row. */
type Matrix = readonly ArrayLike<number>[];

/**
 * The core for each thread. `counts` holds the number of cores, and then of the objects at each shared level upwards,
 * such as sockets and modules.
 */
export function eagerMap(sharing: Matrix, counts: readonly number[]): number[] {
  const levels: number[][][] = [];
  let matrix = sharing;
  for (const count of counts) {
    const groups = formGroups(matrix, Math.min(matrix.length, count));
    levels.push(groups);
    matrix = groupMatrix(matrix, groups);
  }
  // From the root down, member i of a group goes to child i of the group's hardware object.
  let objects = matrix.map((_, group) => group);
  for (let level = counts.length - 1; level >= 0; level--) {
    const children = level > 0 ? counts[level - 1] / counts[level] : undefined;
    const below: number[] = [];
    for (const [group, members] of levels[level].entries()) {
      for (const [index, member] of members.entries()) {
        below[member] = children === undefined ? objects[group] : objects[group] * children + index;
      }
    }
    objects = below;
  }
  return objects;
}

function formGroups(matrix: Matrix, count: number): number[][] {
  const elements = matrix.length;
  const chosen = new Uint8Array(elements);
  const affinity = new Float64Array(elements);
  return Array.from({ length: count }, (_, group) => {
    affinity.fill(0);
    const size = Math.floor(elements / count) + (group < elements % count ? 1 : 0);
    return Array.from({ length: size }, () => {
      let best = chosen.indexOf(0);
      for (let other = best + 1; other < elements; other++) {
        if (!chosen[other] && affinity[other] > affinity[best]) best = other;
      }
      chosen[best] = 1;
      for (let other = 0; other < elements; other++) affinity[other] += matrix[best][other];
      return best;
    });
  });
}

function groupMatrix(matrix: Matrix, groups: readonly number[][]): Matrix {
  const groupOf = new Int32Array(matrix.length);
  for (const [group, members] of groups.entries()) for (const member of members) groupOf[member] = group;
  const sums = groups.map(() => new Float64Array(groups.length));
  for (let a = 0; a < matrix.length; a++) {
    for (let b = 0; b < matrix.length; b++) if (groupOf[a] !== groupOf[b]) sums[groupOf[a]][groupOf[b]] += matrix[a][b];
  }
  return sums;
}

/** Equation A.7: what each pair of threads shares, over the latency between their cores. Higher is better. */
export function mappingQuality(
  sharing: Matrix,
  coreOf: ArrayLike<number>,
  latency: (from: number, to: number) => number,
): number {
  let quality = 0;
  for (let a = 0; a < sharing.length; a++) {
    for (let b = a + 1; b < sharing.length; b++) {
      if (sharing[a][b] > 0) quality += sharing[a][b] / latency(coreOf[a], coreOf[b]);
    }
  }
  return quality;
}
