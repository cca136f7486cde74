/** NAFT and RaCCD together, which neither paper tried. */
import { cyclesOf, during, type Measurement } from '../common/measure.js';
import { type Part, PROGRAMS, SMALLER_VERSIONS, type Variant } from './programs.js';
import { movement } from './traffic.js';

const SMALL = 64;
/** At the sampling that the full sizes need, a directory that small would be left with one entry. */
const FULL: Variant = { regime: 'naft', smallerSampling: 512 };
const VARIANTS: Record<string, Variant> = {
  [`Full, 1:${SMALL}`]: { ...FULL, set: { 'directory.ratio': SMALL } },
  'RaCCD, 1:1': { ...FULL, coherence: 'raccd' },
  [`RaCCD, 1:${SMALL}`]: { ...FULL, coherence: 'raccd', set: { 'directory.ratio': SMALL } },
};

const MEASURES: Record<string, (run: Measurement) => number> = {
  Time: cyclesOf,
  'Directory accesses': (run) => during(run, ({ directory }) => directory.accesses),
  Movement: (run) => movement(run),
};

export const withRaccd: Part = (runs) => [
  {
    title: 'NAFT with RaCCD, against NAFT with full coherence and a 1:1 directory, 288 threads',
    columns: [
      { title: 'Program' },
      { title: 'On-chip directory' },
      ...Object.keys(MEASURES).map((title) => ({ title, format: 'change' as const })),
    ],
    rows: PROGRAMS.flatMap((program) =>
      Object.entries(VARIANTS).map(([name, variant]) => [
        program.title,
        name,
        ...Object.values(MEASURES).map((of) => of(runs(program, variant)) / of(runs(program, FULL)) - 1),
      ]),
    ),
    notes: [
      'Nothing is published for this. RaCCD bypasses the directory on each chip; between chips, lines stay coherent.',
      `The problems are smaller than the paper's, so that they can be sampled more densely: ${SMALLER_VERSIONS}. Even so, few entries of a 1:${SMALL} directory are left, and those rows are rough.`,
    ],
  },
];
