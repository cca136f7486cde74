// Chaiken, "Mechanisms and Interfaces for Software-Extended Coherent Shared Memory", Table A.2 and chapter 7.
import { type LimitlessDesign, predictUtilisation, type WorkerSetRun } from '../../../machine/index.js';
import type { Table } from '../../../report/study.js';
import { mean } from '../common/comparison.js';
import { Bench, type Overrides } from './bench.js';

export const WORKER = { nodes: 16, rings: 8, readOffset: 1, writeOffset: 12, iterations: 3 };
export const WORKER_SETS = [1, 2, 4, 6, 8, 10, 12, 14, 16];

/** The full map's time over each protocol's, by worker set. */
const PROTOCOLS: { name: string; design: LimitlessDesign; published: number[] }[] = [
  { name: 'H8', design: { pointers: 8 }, published: [1, 1, 1, 1, 1, 0.35, 0.348, 0.369, 0.36] },
  { name: 'H5', design: { pointers: 5 }, published: [1, 1, 1, 0.316, 0.306, 0.339, 0.348, 0.358, 0.357] },
  { name: 'H2', design: { pointers: 2 }, published: [1, 1, 0.215, 0.257, 0.291, 0.297, 0.312, 0.323, 0.324] },
  { name: 'H1', design: { pointers: 1 }, published: [1, 0.157, 0.207, 0.248, 0.264, 0.279, 0.29, 0.298, 0.3] },
  {
    name: 'H1 LACK',
    design: { pointers: 1, acks: 'last' },
    published: [1, 0.161, 0.207, 0.166, 0.184, 0.198, 0.21, 0.216, 0.219],
  },
  {
    name: 'H1 ACK',
    design: { pointers: 1, acks: 'all' },
    published: [1, 0.136, 0.136, 0.118, 0.119, 0.121, 0.126, 0.125, 0.126],
  },
  {
    name: 'H0',
    design: { pointers: 0 },
    published: [0.15, 0.13, 0.122, 0.0987, 0.0986, 0.0994, 0.0979, 0.0993, 0.0967],
  },
];

const FULL_MAP = { 'directory.sharers': 'full-map' };

function overridesOf({ pointers, acks }: LimitlessDesign): Overrides {
  return { 'directory.pointers': pointers, 'limitless.acks': acks };
}

/** WORKER on a bare Alewife, with `work` cycles before each access. */
export class WorkerRun {
  readonly bench: Bench;

  constructor(
    set: Overrides,
    private readonly readers: number,
    private readonly work = 0,
    private readonly rings = WORKER.rings,
  ) {
    this.bench = new Bench('alewife', { cores: WORKER.nodes, ...set });
  }

  /** Returns the cycles so far. */
  iterate(times: number): number {
    const { bench, readers, rings } = this;
    const access = (core: number, kind: 'read' | 'write', offset: number, ring: number): void => {
      bench.machine.clocks[core] += this.work;
      bench.machine[kind](core, bench.line((core + offset) % WORKER.nodes, ring));
    };
    for (let iteration = 0; iteration < times; iteration++) {
      bench.phase(rings * readers, (core, step) =>
        access(core, 'read', WORKER.readOffset + (step % readers), Math.floor(step / readers)),
      );
      bench.phase(rings, (core, ring) => access(core, 'write', WORKER.writeOffset, ring));
    }
    return bench.barrier();
  }
}

/** The first iteration finds every line uncached, and is left out. */
function steadyCycles(set: Overrides, readers: number): number {
  const run = new WorkerRun(set, readers);
  const warm = run.iterate(1);
  return run.iterate(WORKER.iterations) - warm;
}

export interface WorkerResult {
  table: Table;
  /** Cells that are exactly 1 in the thesis, and those in which we and it disagree about that. */
  ones: number;
  wrongOnes: number;
  /** Pairs of protocols whose published ratios differ at one worker set, and those that we order otherwise. */
  pairs: number;
  swapped: string[];
  /** Ours over the published ratio, where that is not 1. */
  quotients: number[];
}

export function workerTable(): WorkerResult {
  const fullMap = WORKER_SETS.map((readers) => steadyCycles(FULL_MAP, readers));
  const rows = PROTOCOLS.map((protocol) => ({
    ...protocol,
    ours: WORKER_SETS.map((readers, column) => fullMap[column] / steadyCycles(overridesOf(protocol.design), readers)),
  }));
  const cells = rows.flatMap(({ published, ours }) => published.map((value, column) => [value, ours[column]]));
  const pairs = WORKER_SETS.flatMap((readers, column) =>
    rows.flatMap((better) =>
      rows
        .filter((worse) => better.published[column] > worse.published[column])
        .map((worse) => ({
          label: `${better.name} over ${worse.name} at ${readers} readers`,
          holds: better.ours[column] > worse.ours[column],
        })),
    ),
  );
  const swapped = pairs.flatMap(({ label, holds }) => (holds ? [] : [label]));
  const points = rows.flatMap(({ name, ours }) =>
    ours.map((y, column) => ({ x: WORKER_SETS[column], y, series: name })),
  );
  return {
    table: {
      title: 'WORKER: time on a full map over time under LimitLESS, by readers of a line',
      columns: ['Protocol', 'Source', ...WORKER_SETS.map(String)].map((title) => ({ title })),
      rows: rows.flatMap(({ name, published, ours }) => [
        [name, 'published', ...published],
        [name, 'ours', ...ours],
      ]),
      notes: [
        'Hx has x pointers in hardware. Under LACK the last acknowledgment traps too, and under ACK every one.',
        ...(swapped.length > 0 ? [`The published order does not hold for: ${swapped.join('; ')}.`] : []),
      ],
      charts: [{ kind: 'lines', x: 'Readers of a line', y: 'Speed, against a full map', points }],
    },
    ones: cells.filter(([published]) => published === 1).length,
    wrongOnes: cells.filter(([published, ours]) => (published === 1) !== (ours === 1)).length,
    pairs: pairs.length,
    swapped,
    quotients: cells.flatMap(([published, ours]) => (published === 1 ? [] : [ours / published])),
  };
}

/** Cycles of work before each access, when the model is checked against the simulator. */
export const MODEL_WORK = 50;

/** By how much each variant of the worker-set model falls short of the simulated utilisation, as a mean fraction. */
export function modelErrors(): { noFeedback: number; phases: number } {
  const errors = WORKER_SETS.flatMap((readers) => {
    const base = new WorkerRun({ ...FULL_MAP, 'directory.workerSets': true }, readers, MODEL_WORK);
    base.iterate(WORKER.iterations);
    const { accesses, workerSets } = base.bench.machine.counters();
    const hitCycles = base.bench.machine.config.l1.latency;
    const run = { ...workerSets, accesses, hitCycles, instructions: accesses * MODEL_WORK } as WorkerSetRun;
    return PROTOCOLS.map(({ design }) => {
      const cycles = new WorkerRun(overridesOf(design), readers, MODEL_WORK).iterate(WORKER.iterations);
      const simulated = run.instructions / (WORKER.nodes * cycles);
      const { noFeedback, phases } = predictUtilisation(run, design);
      return [1 - noFeedback / simulated, 1 - phases / simulated];
    });
  });
  return { noFeedback: mean(errors.map(([error]) => error)), phases: mean(errors.map(([, error]) => error)) };
}
