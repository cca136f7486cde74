/**
 * PFetch: finds the accesses whose address, plus a constant, predicts a later load miss. From chapter 6 of "Trace Based
 * Performance Characterization and Optimization" (Marathe), with the parameters of its Table 6.2. Its predictors from
 * loaded pointers are left out, since typed arrays hold none.
 */

import { type Burst, hasSource, isLoad, LOST } from './bursts.js';

/** Each access predicts this many lines on either side of its own, for the next `WINDOW` accesses. */
const REACH = 10;
const WINDOW = 450;
/** A prediction fewer instructions ahead of its miss is too late. */
const LEAST_LEAD = 64;
const LEAST_SEEN = 0.85;
const MOST_TOO_LATE = 0.6;
const MOST_REDUNDANT = 0.95;

export interface Predictor {
  readonly ref: number;
  readonly delta: number;
  readonly ratios: { readonly seen: number; readonly tooLate: number; readonly redundant: number };
}

interface Candidate {
  readonly ref: number;
  readonly lines: number;
  predictions: number;
  seen: number;
  tooLate: number;
  timely: number;
  /** In the second pass. */
  issued: number;
  redundant: number;
}

const OFFSETS = Array.from({ length: 2 * REACH }, (_, i) => (i < REACH ? i - REACH : i - REACH + 1));
/** In an access's marks, above a bit for each offset whose line was in the cache. */
const LOAD_MISS = 1 << OFFSETS.length;

/** Refs with fewer than `leastAccesses` predict nothing. */
export function pfetch(bursts: readonly Burst[], lineSize: number, leastAccesses: number): Predictor[] {
  const candidates = new Map<number, Candidate[]>();
  for (const burst of bursts) judge(burst, lineSize, candidates);
  for (const [ref, all] of candidates) {
    const kept = all.filter(
      ({ predictions, seen, tooLate, timely }) =>
        predictions >= leastAccesses &&
        timely > 0 &&
        seen / predictions >= LEAST_SEEN &&
        tooLate / predictions <= MOST_TOO_LATE,
    );
    candidates.set(ref, kept);
  }
  for (const burst of bursts) rehearse(burst, lineSize, candidates);
  return [...candidates.values()]
    .flat()
    .map(({ ref, lines, predictions, seen, tooLate, issued, redundant }) => ({
      ref,
      delta: lines * lineSize,
      ratios: { seen: seen / predictions, tooLate: tooLate / predictions, redundant: redundant / issued },
    }))
    .filter(({ ratios }) => ratios.redundant <= MOST_REDUNDANT);
}

function marksOf({ filter: start, refs, addresses }: Burst, lineSize: number): Int32Array {
  const filter = start.copy();
  const marks = new Int32Array(refs.length);
  for (let i = 0; i < refs.length; i++) {
    const line = Math.floor(addresses[i] / lineSize);
    if (refs[i] === LOST) filter.remove(line);
    else if (!filter.touch(line) && isLoad(refs[i])) marks[i] = LOAD_MISS;
    if (!hasSource(refs[i])) continue;
    for (let k = 0; k < OFFSETS.length; k++) if (filter.has(line + OFFSETS[k])) marks[i] |= 1 << k;
  }
  return marks;
}

/** The first pass. It walks backwards, so that each line's next access is known. */
function judge(burst: Burst, lineSize: number, candidates: Map<number, Candidate[]>): void {
  const { refs, addresses, times, isCut } = burst;
  const marks = marksOf(burst, lineSize);
  const nextUse = new Map<number, number>();
  /** For each event, the accesses after it. */
  const later = new Int32Array(refs.length);
  // Lines are counted from the first, which keeps the keys small integers.
  const origin = Math.floor(addresses[0] / lineSize);
  for (let i = refs.length - 1, accesses = 0; i >= 0; i--) {
    if (refs[i] === LOST) continue;
    const line = Math.floor(addresses[i] / lineSize) - origin;
    later[i] = accesses++;
    // Near a cut, a prediction would fail for want of the accesses that bear it out.
    if (hasSource(refs[i]) && (!isCut || later[i] >= WINDOW)) {
      const own = candidatesOf(refs[i], candidates);
      for (let k = 0; k < OFFSETS.length; k++) {
        const candidate = own[k];
        const isResident = (marks[i] & (1 << k)) !== 0;
        const use = isResident ? undefined : nextUse.get(line + OFFSETS[k]);
        const isUsed = use !== undefined && later[i] - later[use] <= WINDOW;
        candidate.predictions++;
        if (isResident || isUsed) candidate.seen++;
        if (!isUsed || (marks[use] & LOAD_MISS) === 0) continue;
        if (times[use] - times[i] < LEAST_LEAD) candidate.tooLate++;
        else candidate.timely++;
      }
    }
    nextUse.set(line, i);
  }
}

function candidatesOf(ref: number, candidates: Map<number, Candidate[]>): Candidate[] {
  let own = candidates.get(ref);
  if (own === undefined) {
    own = OFFSETS.map((lines) => ({
      ref,
      lines,
      predictions: 0,
      seen: 0,
      tooLate: 0,
      timely: 0,
      issued: 0,
      redundant: 0,
    }));
    candidates.set(ref, own);
  }
  return own;
}

/** The second pass, in which all the survivors prefetch together. */
function rehearse({ filter: start, refs, addresses }: Burst, lineSize: number, kept: Map<number, Candidate[]>): void {
  const filter = start.copy();
  for (let i = 0; i < refs.length; i++) {
    const line = Math.floor(addresses[i] / lineSize);
    if (refs[i] === LOST) filter.remove(line);
    else filter.touch(line);
    for (const candidate of kept.get(refs[i]) ?? []) {
      const target = line + candidate.lines;
      candidate.issued++;
      if (filter.has(target)) candidate.redundant++;
      else if (target >= 0) filter.touch(target);
    }
  }
}
