/** What the renderers rely on in a saved report. Other fields pass through, so later counters break no reader. */

import { z } from 'zod';
import { BLAS_ENGINES } from '../blas/engine.js';
import { MESSAGE_CLASSES } from '../machine/parts/network/messages.js';

const amount = z.number().min(0);
const index = z.int().min(0);
const texts = z.array(z.string());

/** Checked in one pass with no copy, since a column may have millions of items. */
const column = (least: number, whole = true): z.ZodType<number[]> =>
  z.custom<number[]>(
    (items) =>
      Array.isArray(items) && items.every((n) => (whole ? Number.isSafeInteger(n) : Number.isFinite(n)) && n >= least),
    'expected a list of numbers',
  );

const timeline = z
  .looseObject({
    unit: z.enum(['microseconds', 'cycles']),
    kernels: texts,
    workerNodes: z.array(index).min(1),
    id: column(0),
    kernel: column(0),
    worker: column(0),
    start: column(0, false),
    end: column(0, false),
    stolenFrom: column(-1),
    parent: column(-1),
    phase: column(0),
    edges: z.looseObject({ from: column(0), to: column(0) }).optional(),
  })
  .refine(
    ({ id, kernel, worker, start, end, stolenFrom, parent, phase, edges, kernels, workerNodes }) =>
      [kernel, worker, start, end, stolenFrom, parent, phase].every(({ length }) => length === id.length) &&
      edges?.from.length === edges?.to.length &&
      id.every(
        (task, row) =>
          kernel[row] < kernels.length &&
          worker[row] < workerNodes.length &&
          start[row] <= end[row] &&
          parent[row] < task &&
          !(id[row - 1] >= task),
      ),
    'its columns do not agree',
  );

const classes = z.looseObject(
  Object.fromEntries(MESSAGE_CLASSES.map((name) => [name, z.looseObject({ messages: amount, bytes: amount })])),
);
const switchTraffic = z.looseObject({ incoming: classes, outgoing: classes });
const nodes = z.array(z.looseObject({ id: index }));

const amounts = (...names: string[]): Record<string, z.ZodNumber> =>
  Object.fromEntries(names.map((name) => [name, amount]));
const place = { file: z.string().optional(), line: z.number().optional() };
const sentences = { kind: z.string(), kernel: z.string(), message: z.string(), remedy: z.string(), ...place };

const finding = z.union([
  z.looseObject({ kind: z.literal('stale-load'), task: z.number(), ...amounts('core', 'address', 'cycle'), ...place }),
  z.looseObject({
    ...sentences,
    kind: z.string().refine((kind) => kind !== 'stale-load'),
    argument: z.string(),
    count: amount,
  }),
]);

const costs = z.looseObject({
  ...amounts('accesses', 'cycles', 'coherenceMisses', 'interNodeBytes'),
  l1: z.looseObject(amounts('hits', 'misses', 'temporalHits', 'spatialReuse')),
  memory: z.looseObject(amounts('remote')),
  traffic: classes,
  received: z.looseObject(
    amounts('trueLocked', 'trueUnlocked', 'trueAcrossRegions', 'falseInRegion', 'falseAcrossRegions'),
  ),
});
const namedCosts = costs.extend({ name: z.string() });
const culprits = (detail: string): z.ZodType =>
  z.array(z.looseObject({ ref: z.string(), ...amounts(detail, 'count', 'share') }));
const kept = z.looseObject(amounts('all', 'kept'));

const profile = z.looseObject({
  findings: z.array(z.looseObject({ ...sentences, share: amount })),
  total: costs,
  kernels: z.array(namedCosts),
  arrays: z.array(namedCosts),
  lines: z.array(namedCosts),
  refs: z.array(namedCosts.extend({ evictors: culprits('level'), invalidators: culprits('core') })),
  lossy: z
    .looseObject({
      method: z.string(),
      loads: kept,
      stores: kept,
      accuracy: z.array(z.looseObject({ metric: z.string(), coverage: amount.nullable(), falsePositives: amount })),
    })
    .optional(),
  notes: texts,
});

const sourceLine = { file: z.string(), line: amount };
const prefetchLines = z.array(
  z.looseObject({ ...sourceLine, ...amounts('loadMisses', 'storeMisses', 'late', 'cycles') }),
);
const onePrefetch = z.looseObject({
  ...sourceLine,
  text: z.string().optional(),
  column: amount.optional(),
  delta: z.number(),
  stride: z.looseObject({ bytes: z.number(), distance: amount }).optional(),
});
const outcomes = z.array(onePrefetch.extend(amounts('timely', 'late', 'useless', 'redundant', 'dropped')));

const prefetch = z.looseObject({
  lines: prefetchLines,
  outcomes: outcomes.optional(),
  schemes: z
    .array(
      z.looseObject({
        name: z.enum(['pfetch', 'stride']),
        advice: z.array(onePrefetch),
        effect: z.looseObject({ ...amounts('cycles', 'trafficBytes'), lines: prefetchLines, outcomes }).optional(),
      }),
    )
    .optional(),
});

const stream = z.looseObject({
  ref: z.string(),
  site: z.looseObject(place).optional(),
  ...amounts('accesses', 'regularity', 'meanLength'),
  strides: z.looseObject({ commonest: z.array(z.looseObject({ value: z.number(), share: amount })) }),
});

const workerSets = z.looseObject({
  sites: z.array(
    z.looseObject({
      array: z.string().nullable(),
      kernel: z.string().nullable(),
      ...amounts('lines', 'smallest', 'median', 'largest', 'writes'),
    }),
  ),
  readOnly: texts,
});

const anyRun = z.looseObject({
  program: z.string().optional(),
  params: z.looseObject({}).optional(),
  varied: z.looseObject({ key: z.string() }).optional(),
  notes: texts.optional(),
  seconds: amount,
  tasks: amount.optional(),
  edges: amount.optional(),
  steals: amount.optional(),
  failed: amount.optional(),
  skipped: amount.optional(),
  cancelled: amount.optional(),
  timeline: timeline.optional(),
  host: z
    .looseObject({
      notes: texts,
      blas: z.enum(BLAS_ENGINES).optional(),
      native: z
        .array(
          z.looseObject({
            kernel: z.string(),
            loops: amount,
            compileSeconds: amount,
            reason: z.string().optional(),
            file: z.string().optional(),
            line: amount.optional(),
          }),
        )
        .optional(),
      rate: z.looseObject({ value: amount, unit: z.string() }).optional(),
    })
    .optional(),
  sampling: z
    .looseObject({
      factor: amount,
      doubts: texts.optional(),
      error: z.looseObject({ misses: amount, interModule: amount.optional() }).optional(),
    })
    .optional(),
  partitioning: z
    .looseObject({ attempts: amount, plans: amount, seconds: amount, movedBytes: amount.optional() })
    .optional(),
  placements: z
    .array(z.looseObject({ array: z.string(), bytes: amount, columns: index.min(1), homes: z.array(z.int().min(-1)) }))
    .optional(),
  findings: z.array(finding).optional(),
  profile: profile.optional(),
  prefetch: prefetch.optional(),
  trace: z.looseObject({ format: z.string(), files: texts.min(1), notes: texts }).optional(),
  streams: z.array(stream).optional(),
  limitless: z.looseObject({ profile: workerSets.optional() }).optional(),
});

const anyConfig = z.looseObject({
  workers: index.optional(),
  regime: z.string().optional(),
  coherence: z.string().optional(),
  fidelity: z.string().optional(),
  topology: z.looseObject({ nodes }).optional(),
});

export const runSchema = z.discriminatedUnion('backend', [
  anyRun.extend({ backend: z.literal('threads'), config: anyConfig, traffic: z.undefined().optional() }),
  anyRun.extend({
    backend: z.literal('sim'),
    config: anyConfig.extend({
      machine: z.looseObject({
        name: z.string(),
        protocol: z.string(),
        cores: index,
        clock: z.number().positive(),
        nodes,
      }),
    }),
    cycles: amount,
    accesses: amount,
    cores: z.array(
      z.object({ reads: amount, writes: amount, readMisses: amount, writeMisses: amount }).catchall(amount),
    ),
    traffic: z.looseObject({
      total: classes,
      interNode: classes,
      interModule: switchTraffic,
      modules: z.array(switchTraffic),
      nodeToNode: z
        .array(z.array(amount))
        .refine((rows) => rows.every(({ length }) => length === rows.length), 'it is not square')
        .optional(),
    }),
    directory: z.looseObject({
      accesses: amount,
      peakEntries: amount,
      capacity: amount.optional(),
      timeline: z.array(z.looseObject({ cycle: amount, entries: amount })),
    }),
    memory: z.looseObject({ local: amount, remote: amount }),
  }),
]);

const chart = z.looseObject({
  kind: z.enum(['lines', 'bars', 'stacks']),
  title: z.string().optional(),
  x: z.string(),
  y: z.string(),
  xScale: z.enum(['log', 'linear']).optional(),
  // JSON writes a figure that could not be computed as null.
  points: z.array(
    z.looseObject({
      x: z.union([z.number(), z.string()]),
      y: z.number().nullable(),
      series: z.string(),
      low: z.number().nullish(),
      high: z.number().nullish(),
      published: z.boolean().optional(),
      facet: z.string().optional(),
    }),
  ),
});

export const studySchema = z.looseObject({
  study: z.string(),
  title: z.string(),
  finding: z.string(),
  assumptions: texts,
  tables: z.array(
    z.looseObject({
      title: z.string(),
      columns: z.array(
        z.looseObject({
          title: z.string(),
          format: z.enum(['ratio', 'percent', 'change', 'bytes', 'seconds']).optional(),
        }),
      ),
      rows: z.array(z.array(z.union([z.string(), z.number(), z.null()]))),
      notes: texts.optional(),
      charts: z.array(chart).optional(),
    }),
  ),
});
