/**
 * The kernels of a local search for centres (Guha, Meyerson, Mishra, Motwani and O'Callaghan's facility location, on
 * squared distances). A round proposes one point as a centre, measures what opening it would gain, decides, and moves
 * the points. Every decision is taken inside a task, so the tasks are the same whatever the data.
 */
import { arg, defineKernel } from '../../index.js';
import { squaredDistance } from '../common/data.js';

/** A point's record: its weight, its centre's slot, and its distances to that centre and to the candidate. */
export const RECORD = 4;
const WEIGHT = 0;
const SLOT = 1;
const DISTANCE = 2;
const CANDIDATE_DISTANCE = 3;

/** A round's totals: the present cost, what the nearer points would save, then the cost of closing each slot. */
export const TOTALS = 2;
const COST = 0;
const SAVING = 1;

/** What each slot for a centre holds after a round. */
const FREE = 0;
const OPEN = 1;
const JUST_CLOSED = 2;
const JUST_OPENED = 3;
/** The slot was closed and given to the candidate in one round. */
const JUST_REPLACED = 4;

const module = import.meta.url;
const number = arg.value<number>();
const runs = arg.in([Float32Array]);

export function resetRecord(records: Float64Array, point: number, weight: number): void {
  records[point * RECORD + WEIGHT] = weight;
  records[point * RECORD + SLOT] = 0;
  records[point * RECORD + DISTANCE] = Number.POSITIVE_INFINITY;
  records[point * RECORD + CANDIDATE_DISTANCE] = 0;
}

const coordinatesIn = (points: readonly { length: number }[]): number =>
  points.reduce((sum, run) => sum + run.length, 0);

export const measureGain = defineKernel({
  module,
  name: 'measureGain',
  native: true,
  args: {
    candidate: arg.in(Float32Array),
    points: runs,
    records: arg.inout(Float64Array),
    totals: arg.reduction(Float64Array, 'sum'),
  },
  run({ candidate, points, records, totals }) {
    const dimensions = candidate.length;
    let at = 0;
    for (const run of points) {
      for (let start = 0; start < run.length; start += dimensions, at += RECORD) {
        const distance = squaredDistance(run, start, candidate, 0, dimensions);
        const present = records[at + DISTANCE];
        const weight = records[at + WEIGHT];
        records[at + CANDIDATE_DISTANCE] = distance;
        if (present === Number.POSITIVE_INFINITY) continue;
        totals[COST] += weight * present;
        if (distance < present) totals[SAVING] += weight * (present - distance);
        else totals[TOTALS + records[at + SLOT]] += weight * (distance - present);
      }
    }
  },
  cost: ({ points }) => ({ flops: 3 * coordinatesIn(points) }),
});

/**
 * The first `fewest` rounds open their candidate outright. After that a centre has a price, the present cost divided by
 * the number of slots, and a candidate opens if it and the centres that it lets close more than pay for it.
 */
export const decide = defineKernel({
  module,
  name: 'decide',
  args: { round: number, fewest: number, totals: arg.inout(Float64Array), slots: arg.inout(Int32Array) },
  run({ round, fewest, totals, slots }) {
    const open: number[] = [];
    for (let slot = 0; slot < slots.length; slot++) {
      const isOpen = round > 0 && slots[slot] !== FREE && slots[slot] !== JUST_CLOSED;
      slots[slot] = isOpen ? OPEN : FREE;
      if (isOpen) open.push(slot);
    }
    const price = totals[COST] / slots.length;
    const closing = open
      .sort((a, b) => totals[TOTALS + a] - totals[TOTALS + b])
      .slice(0, Math.max(0, open.length + 1 - fewest))
      .filter((slot, rank) => totals[TOTALS + slot] < price || (rank === 0 && open.length === slots.length));
    const gain = closing.reduce((sum, slot) => sum + price - totals[TOTALS + slot], totals[SAVING] - price);
    if (round < fewest || gain > 0) {
      for (const slot of closing) slots[slot] = JUST_CLOSED;
      const slot = slots.findIndex((state) => state !== OPEN);
      slots[slot] = slots[slot] === FREE ? JUST_OPENED : JUST_REPLACED;
    }
    totals.fill(0);
  },
  cost: ({ slots }) => ({ flops: 8 * slots.length }),
});

export const movePoints = defineKernel({
  module,
  name: 'movePoints',
  native: true,
  args: { slots: arg.in(Int32Array), records: arg.inout(Float64Array) },
  run({ slots, records }) {
    const opened = slots.findIndex((state) => state === JUST_OPENED || state === JUST_REPLACED);
    if (opened < 0) return;
    for (let at = 0; at < records.length; at += RECORD) {
      const distance = records[at + CANDIDATE_DISTANCE];
      if (distance < records[at + DISTANCE] || slots[records[at + SLOT]] !== OPEN) {
        records[at + SLOT] = opened;
        records[at + DISTANCE] = distance;
      }
    }
  },
  cost: ({ records }) => ({ flops: records.length / RECORD }),
});

/** `sums` has a row per slot: its points' weighted coordinates added up, then their weight. */
export const sumClusters = defineKernel({
  module,
  name: 'sumClusters',
  args: { dimensions: number, points: runs, records: arg.in(Float64Array), sums: arg.reduction(Float64Array, 'sum') },
  run({ dimensions, points, records, sums }) {
    let at = 0;
    for (const run of points) {
      for (let start = 0; start < run.length; start += dimensions, at += RECORD) {
        const weight = records[at + WEIGHT];
        const row = records[at + SLOT] * (dimensions + 1);
        for (let d = 0; d < dimensions; d++) sums[row + d] += weight * run[start + d];
        sums[row + dimensions] += weight;
      }
    }
  },
  cost: ({ points }) => ({ flops: 2 * coordinatesIn(points) }),
});

/** Each cluster becomes one weighted point, its mean. An empty slot repeats another's mean, without weight. */
export const condense = defineKernel({
  module,
  name: 'condense',
  args: { sums: arg.inout(Float64Array), means: arg.out(Float32Array), records: arg.out(Float64Array) },
  run({ sums, means, records }) {
    const slots = records.length / RECORD;
    const dimensions = means.length / slots;
    const weights = Array.from({ length: slots }, (_, slot) => sums[slot * (dimensions + 1) + dimensions]);
    const anyUsed = weights.findIndex((weight) => weight > 0);
    for (let slot = 0; slot < slots; slot++) {
      const source = weights[slot] > 0 ? slot : anyUsed;
      for (let d = 0; d < dimensions; d++) {
        means[slot * dimensions + d] = sums[source * (dimensions + 1) + d] / weights[source];
      }
      resetRecord(records, slot, weights[slot]);
    }
    sums.fill(0);
  },
  cost: ({ means }) => ({ flops: means.length }),
});
