/** Linux numbers at most this many CPUs; the bound keeps a damaged range from filling memory. */
export const MOST_CPUS = 8192;

/** Reads the kernel's list form, `0-3,8,10-11`, with commas or blanks between items; undefined if it is not one. */
export function parseIdList(text: string): number[] | undefined {
  const ids: number[] = [];
  for (const item of text.split(/[\s,]+/).filter(Boolean)) {
    const match = /^(\d+)(?:-(\d+))?$/.exec(item);
    if (!match) return undefined;
    const first = Number(match[1]);
    const last = Number(match[2] ?? first);
    if (last < first || last >= MOST_CPUS || ids.length + last - first >= MOST_CPUS) return undefined;
    for (let id = first; id <= last; id++) ids.push(id);
  }
  return ids;
}
