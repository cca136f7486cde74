/** How close the study has to come for RaCCD to count as reproduced, and what each open choice does to that. */
import type { Table } from '../../../report/study.js';
import { type Metrics, meanOf, SUBJECTS, valueFor } from './metrics.js';
import { ANNOTATED } from './published.js';
import { type Results, STACK_AND_CODE } from './results.js';

const PUBLISHED = { accesses: 26, least: 6, most: 37, slowdown: 10, fullSlowdown: 71 };
const TARGETS = { accessPoints: 10, programs: 6, slowdownPoints: 5 };

function scoreOf(m: Metrics): { accesses: number; inRange: number; slowdown: number; met: boolean[] } {
  const left = m.directoryAccesses(['raccd', 1]);
  const accesses = meanOf(left);
  const inRange = ANNOTATED.map(left).filter((share) => share >= PUBLISHED.least && share <= PUBLISHED.most).length;
  const slowdown = meanOf(m.slowdown(['raccd', 256]));
  const met = [
    Math.abs(accesses - PUBLISHED.accesses) <= TARGETS.accessPoints,
    inRange >= TARGETS.programs,
    Math.abs(slowdown - PUBLISHED.slowdown) <= TARGETS.slowdownPoints,
  ];
  return { accesses, inRange, slowdown, met };
}

const shown = (percent: number): string => `${percent.toFixed(1)}%`;

export function finding({ usual, choices }: Results): string {
  const { accesses, inRange, slowdown, met } = scoreOf(usual);
  const [first, second, third] = met.map((isMet) => (isMet ? 'met' : 'missed'));
  const other = choices.get(STACK_AND_CODE);
  const both = other && scoreOf(other);
  return [
    `RaCCD leaves ${shown(accesses)} of the directory accesses, against a published ${PUBLISHED.accesses}% (target: within ${TARGETS.accessPoints} points, ${first}).`,
    `Of the ${ANNOTATED.length} annotated programs, the published range of ${PUBLISHED.least} to ${PUBLISHED.most}% holds ${inRange} (target: ${TARGETS.programs}, ${second}).`,
    `A directory of 1:256 slows RaCCD by ${shown(slowdown)}, against ${PUBLISHED.slowdown}% (target: within ${TARGETS.slowdownPoints} points, ${third}), and full coherence by ${shown(meanOf(usual.slowdown(['full', 256])))}, against ${PUBLISHED.fullSlowdown}%.`,
    ...(both
      ? [
          `With stack and code, RaCCD's three figures are ${shown(both.accesses)}, ${both.inRange} and ${shown(both.slowdown)}.`,
        ]
      : []),
  ].join(' ');
}

export function choicesTable({ usual, choices }: Results): Table {
  const row = (name: string, m: Metrics): Table['rows'][number] => {
    const { accesses, inRange, slowdown, met } = scoreOf(m);
    const full = meanOf(m.slowdown(['full', 256]));
    return [
      name,
      accesses / 100,
      inRange,
      slowdown / 100,
      Number.isNaN(full) ? null : full / 100,
      met.filter(Boolean).length,
    ];
  };
  const { accesses, slowdown, fullSlowdown } = PUBLISHED;
  return {
    title: 'Each open choice, made the other way',
    columns: [
      { title: 'Model' },
      { title: 'Accesses left', format: 'percent' },
      { title: 'Programs in range' },
      { title: 'RaCCD at 1:256', format: 'percent' },
      { title: 'Full at 1:256', format: 'percent' },
      { title: 'Targets met' },
    ],
    rows: [
      ['Published', accesses / 100, ANNOTATED.length, slowdown / 100, fullSlowdown / 100, null],
      row('The preset', usual),
      ...[...choices].map(([name, m]) => row(name, m)),
    ],
  };
}

export function stackAndCodeTable({ usual, choices }: Results): Table[] {
  const other = choices.get(STACK_AND_CODE);
  if (!other) return [];
  const measures = {
    'Accesses left': (m: Metrics) => m.directoryAccesses(['raccd', 1]),
    'RaCCD at 1:256': (m: Metrics) => m.slowdown(['raccd', 256]),
  };
  const titles = Object.keys(measures).flatMap((title) => [title, `${title}, with`]);
  const metrics = Object.values(measures).flatMap((measure) => [usual, other].map(measure));
  return [
    {
      title: 'Each program without and with stack and code',
      columns: [{ title: 'Program' }, ...titles.map((title) => ({ title, format: 'percent' as const }))],
      rows: SUBJECTS.map((subject) => [subject, ...metrics.map((metric) => valueFor(subject, metric) / 100)]),
    },
  ];
}
