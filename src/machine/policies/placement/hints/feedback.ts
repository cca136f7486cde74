// Marathe, Thakkar and Mueller, "Feedback-Directed Page Placement for ccNUMA via Hardware-generated Memory Traces": one
// run samples who uses each page, and the next starts with every sampled page at its best home. Nothing moves.

import { access, constants, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { z } from 'zod';
import { UsageError } from '../../../../support/errors.js';
import { lastAtOrBelow } from '../../../../support/sorted.js';
import type { ValuesOf } from '../../../config/fields.js';
import type {
  BuiltInPlacement,
  Placement,
  PlacementContext,
  PlacementPolicy,
  TwoRuns,
} from '../../../paging/placement.js';
import { ArrayTable, type NamedArray } from '../common/array-table.js';
import { needsNodes, needsTlbs } from '../common/needs.js';
import type { HintedArray, Hints } from './hints-file.js';
import { type Homes, hintQuality, PageProfile, profileOptions } from './page-profile.js';

/** A text trace names no arrays, so its hints go by address. */
const ALL_MEMORY: NamedArray = { name: '(addresses)', address: 0, bytes: Number.MAX_SAFE_INTEGER };

const path = (what: string): z.ZodType<string> => z.string({ error: 'a path' }).default('').describe(what);

const options = {
  profile: path('The file to which this run writes its hints.'),
  hints: path('The file of hints that places the pages of this run.'),
  ...profileOptions,
};

type Options = ValuesOf<typeof options>;

/** What a profiling run leaves for the next. */
interface Outcome {
  hints?: Hints;
  counters?: Record<string, number>;
}

class Feedback implements Placement {
  private readonly arrays = new ArrayTable<NamedArray & { ranges: HintedArray['ranges'] }>();
  private readonly profile: PageProfile | undefined;
  /** The hints for arrays that have yet to be allocated, by name. */
  private readonly waiting = new Map<string, HintedArray[]>();
  private hintedPages = 0;

  constructor(
    private readonly context: PlacementContext,
    private readonly options: Options,
    private readonly outcome: Outcome,
    profiles: boolean,
  ) {
    if (!profiles) return;
    // Only a profiling run has hooks, so a hinted one is as fast as first touch.
    const profile = new PageProfile(context.config, options);
    this.profile = profile;
    Object.assign(this, {
      access: profile.access.bind(profile),
      memoryAccess: profile.memoryAccess.bind(profile),
      ...(options.source === 'tlb' && { tlbFill: profile.sample.bind(profile) }),
    });
  }

  async open(): Promise<void> {
    const { hints: file, profile } = this.options;
    const { name, nodes } = this.context.config;
    if (profile) await assertWritable(profile);
    const hints = file ? await (await import('./hints-file.js')).readHints(file) : this.outcome.hints;
    if (hints === undefined) return;
    if (hints.nodes !== nodes.length) {
      throw new UsageError(
        `${file} is for ${hints.nodes} nodes, and ${name} has ${nodes.length}; profile on this machine.`,
      );
    }
    for (const array of hints.arrays.toReversed()) {
      if (!this.waiting.has(array.name)) this.waiting.set(array.name, []);
      this.waiting.get(array.name)?.push(array);
    }
  }

  addArray(name: string, address: number, bytes: number): void {
    const hinted = this.waiting.get(name)?.pop();
    if (hinted !== undefined && hinted.bytes !== bytes) {
      throw new UsageError(
        `array "${name}" has ${bytes} bytes, and had ${hinted.bytes} when ${this.options.hints || 'the run'} was profiled; profile again at this size.`,
      );
    }
    this.arrays.items.push({ name, address, bytes, ranges: hinted?.ranges ?? [] });
  }

  place(page: number, node: number): number {
    if (this.arrays.items.length === 0 && page >= this.context.site.pageTable.firstProgramPage) {
      this.addArray(ALL_MEMORY.name, ALL_MEMORY.address, ALL_MEMORY.bytes);
    }
    const address = page * this.context.config.pageSize;
    const array = this.arrays.at(address);
    if (array === undefined) return node;
    const offset = address - array.address;
    const range = array.ranges[lastAtOrBelow(array.ranges, offset, ([start]) => start)];
    if (range === undefined || offset >= range[0] + range[1]) return node;
    this.hintedPages++;
    return range[2];
  }

  counters(): Record<string, number> {
    const { profile, hintedPages, outcome } = this;
    if (profile === undefined) return { ...outcome.counters, hintedPages };
    const homes = profile.homes('sampled');
    const quality = hintQuality(profile.homes('reference'), homes);
    return { samples: profile.samples, sampledPages: homes.size, ...quality, hintedPages };
  }

  notes(): string[] {
    if (!this.options.hints || this.hintedPages > 0) return [];
    return [`No hint in ${this.options.hints} matched a page of this run, so every page was placed by first touch.`];
  }

  async close(): Promise<void> {
    if (this.profile === undefined) return;
    const hints = this.hintsFor(this.profile.homes('sampled'));
    Object.assign(this.outcome, { hints, counters: this.counters() });
    const file = this.options.profile;
    if (!file) return;
    const { formatHints } = await import('./hints-file.js');
    await writeFile(file, formatHints(hints)).catch((error) => Promise.reject(unwritable(file, error)));
  }

  private hintsFor(homes: Homes): Hints {
    const { pageSize, nodes } = this.context.config;
    const hinted = new Map<NamedArray, HintedArray>(
      this.arrays.items.map((array) => [array, { name: array.name, bytes: array.bytes, ranges: [] }]),
    );
    for (const [page, node] of [...homes].sort(([a], [b]) => a - b)) {
      const array = this.arrays.at(page * pageSize);
      if (array === undefined) continue;
      const { ranges } = hinted.get(array) as HintedArray;
      const offset = page * pageSize - array.address;
      const bytes = Math.min(pageSize, array.bytes - offset);
      const last = ranges.at(-1);
      if (last !== undefined && last[2] === node && last[0] + last[1] === offset) last[1] += bytes;
      else ranges.push([offset, bytes, node]);
    }
    return { nodes: nodes.length, arrays: [...hinted.values()] };
  }
}

/** Before the run, so that a slip in the path does not cost it. */
async function assertWritable(file: string): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  if (existing?.isDirectory()) throw new UsageError(`feedback.profile: ${file} is a folder; name a file in it.`);
  await access(existing ? file : dirname(file), constants.W_OK).catch((error) =>
    Promise.reject(unwritable(file, error)),
  );
}

function unwritable(file: string, { code }: NodeJS.ErrnoException): UsageError {
  const cause = code === 'ENOENT' ? 'its folder does not exist' : code;
  return new UsageError(`feedback.profile: cannot write ${file} (${cause}); choose another path.`);
}

export const feedback: BuiltInPlacement<typeof options> = {
  name: 'feedback',
  summary: 'One run samples who uses each page and saves hints; the next starts with the pages where they are used.',
  options,
  refuse(config) {
    const { source } = (config as { feedback?: Options }).feedback ?? {};
    return source === 'tlb' ? needsTlbs(config) : needsNodes(config);
  },
  idleOptions({ hints, profile, source }) {
    const unused = Boolean(hints && !profile) && 'it shapes a profile, and this run only reads hints';
    const latency = unused || (source !== 'loads' && 'set feedback.source=loads too');
    return { rule: unused, source: unused, interval: unused, latency };
  },
  twoRuns: ({ hints, profile }) => (hints || profile ? undefined : feedbackPair()),
  files: ({ hints, profile }) => ({
    reads: hints ? [hints] : [],
    unshared:
      profile !== '' &&
      'several runs cannot share the file of feedback.profile; write it with run, and give feedback.hints',
  }),
  create(context, chosen) {
    if (context.site.driver === undefined) {
      throw new UsageError(
        'placement=feedback reads and writes files, which a bare machine cannot; use createRuntime or replay.',
      );
    }
    if (!chosen.profile && !chosen.hints) {
      throw new UsageError(
        'placement=feedback takes two runs: set feedback.profile=<file> for the first, and feedback.hints=<file> for the second.',
      );
    }
    return new Feedback(context, chosen, {}, chosen.profile !== '');
  },
};

/** The policies for a profiling run and for a hinted one after it, with no file between them. */
export function feedbackPair(): TwoRuns {
  const outcome: Outcome = {};
  const policy = (profiles: boolean): PlacementPolicy<typeof options> => ({
    ...feedback,
    create: (context, chosen) => new Feedback(context, chosen, outcome, profiles),
  });
  return { profiling: policy(true), hinted: policy(false) };
}
