/** Reads a ledger as the thesis reads its tables (Marathe, figure 2.8 and section 3.5), and names a remedy. */

import type { MachineConfig } from '../../machine/config/schema.js';
import { DTC } from '../../machine/parts/network/messages.js';
import { RUNTIME_REF } from '../../traces/events/program.js';
import type { Group, Groups } from './groups.js';
import { type Account, NO_ARRAY, NO_TASK, type Pair } from './ledger.js';
import type { Bottleneck, ProfileFinding } from './result.js';
import {
  COLUMN,
  CONTENTION,
  type Counts,
  DIRECTORY,
  FALSE_SHARING,
  falseSharing,
  HANDOVER,
  LOCALITY,
  REMOTE,
  spatialReuse,
  TRUE_LOCKED,
  TRUE_UNLOCKED,
} from './tally.js';

/** A finding explains at least this part of all accesses' cycles, and this many slow accesses. */
const LEAST_SHARE = 0.02;
const LEAST_ACCESSES = 16;
const LEAST_RUNTIME_SHARE = 0.25;
const MOST_FINDINGS = 6;
const MOST_STREAMING = 2;

export interface DiagnosisSettings {
  readonly config: MachineConfig;
  /** The accesses are walks of whole lines, which say nothing about the bytes used or their order. */
  readonly wholeLines: boolean;
  readonly bytesByArray: ReadonlyMap<string, number>;
}

type Explanation = [kind: Bottleneck, message: string, remedy: string];

/** The accesses of one source line to one array that were slow for one cause. */
interface Suspect extends Pick<Group, 'accounts' | 'counts'> {
  readonly cause: number;
  readonly cycles: number;
  readonly delayed: number;
}

export class Diagnosis {
  private readonly evictors: Map<number, Pair[]>;
  private readonly invalidators: Map<number, Pair[]>;
  private readonly arrays: Map<string, Group>;

  constructor(
    private readonly groups: Groups,
    private readonly settings: DiagnosisSettings,
  ) {
    this.evictors = groups.ledger.evictors.byVictim();
    this.invalidators = groups.ledger.invalidators.byVictim();
    this.arrays = new Map(groups.by(({ array }) => array).map((group) => [group.name, group]));
  }

  findings(): ProfileFinding[] {
    const { groups } = this;
    const { accounts } = groups.ledger;
    const total = groups.join('', accounts).cycles;
    if (total === 0) return [];
    const program = accounts.filter(({ id, ref }) => id !== 0 && ref !== RUNTIME_REF);
    const findings = groups
      .by((account) => `${account.kernel}\0${account.array}\0${groups.lineName(account)}`, program)
      .filter(({ cycles }) => cycles >= LEAST_SHARE * total)
      .flatMap((group) => this.suspects(group))
      .filter(({ cycles, delayed }) => cycles >= LEAST_SHARE * total && delayed >= LEAST_ACCESSES)
      .map((suspect) => this.finding(suspect.accounts[0], suspect.cycles / total, this.explain(suspect)));

    const runtime = accounts.filter(({ ref }) => ref === RUNTIME_REF);
    const runtimeShare = groups.join('', runtime).cycles / total;
    if (runtimeShare >= LEAST_RUNTIME_SHARE) {
      findings.push(
        this.finding(runtime[0], runtimeShare, [
          'small-tasks',
          "The runtime's own accesses, to track tasks and their regions, weigh heavily beside the kernels'.",
          'Give each task more work, and its 2-D blocks longer rows, so that there are fewer of both.',
        ]),
      );
    }
    findings.sort((a, b) => b.share - a.share);
    // Data has to come in once, so streaming leaves the least to gain.
    const streaming = findings.filter(({ kind }) => kind === 'streaming').slice(0, MOST_STREAMING);
    return [...findings.filter(({ kind }) => kind !== 'streaming').slice(0, MOST_FINDINGS), ...streaming];
  }

  private finding(account: Account, share: number, [kind, message, remedy]: Explanation): ProfileFinding {
    const { file, line } = this.groups.siteOf(account);
    return { kind, kernel: account.kernel, array: account.array, file, line, share, message, remedy };
  }

  private suspects(group: Group): Suspect[] {
    const suspect = (cause: number, ...alike: number[]): Suspect => {
      const sum = (first: number): number => [cause, ...alike].reduce((n, each) => n + group.counts[first + each], 0);
      return {
        accounts: group.accounts,
        counts: group.counts,
        cause,
        cycles: sum(COLUMN.delay),
        delayed: sum(COLUMN.delayed),
      };
    };
    const sharing = this.paddingHelps(group.accounts[0].array)
      ? [suspect(FALSE_SHARING), suspect(HANDOVER)]
      : [suspect(HANDOVER, FALSE_SHARING)];
    // Lines that are fetched for a few bytes each are best not fetched at all, wherever their memory is.
    const misses = this.wastesLines(group.counts) ? [suspect(LOCALITY, REMOTE)] : [suspect(LOCALITY), suspect(REMOTE)];
    return [...sharing, ...misses, suspect(CONTENTION), suspect(DIRECTORY)];
  }

  /** A sweep over a line that another core has used in part begins with a store that only looks like false sharing. */
  private paddingHelps(array: string): boolean {
    const counts = this.arrays.get(array)?.counts;
    if (counts === undefined || this.settings.wholeLines) return false;
    return 2 * counts[COLUMN.overwritten] <= falseSharing(counts, COLUMN.caused);
  }

  private wastesLines(counts: Counts): boolean {
    const { config, wholeLines } = this.settings;
    return !wholeLines && isMostlyEvicted(counts) && spatialReuse(counts, COLUMN.l1, config.lineSize) < 0.5;
  }

  private explain(suspect: Suspect): Explanation {
    const { lineSize } = this.settings.config;
    const { array, kernel } = suspect.accounts[0];
    const data = dataName(array);
    const many = suspect.delayed.toLocaleString('en-US');
    switch (suspect.cause) {
      case FALSE_SHARING:
        return [
          'false-sharing',
          `${many} accesses to ${data} waited for a line in which another core uses other bytes${this.storeOf(suspect)}.`,
          `Pad or split ${data} so that each core's part fills whole ${lineSize}-byte lines, or accumulate in a local variable and store once.`,
        ];
      case CONTENTION:
        return [
          'true-sharing',
          `${many} accesses to ${data} waited for bytes that other cores update too${this.storeOf(suspect)}.`,
          this.contentionRemedy(suspect),
        ];
      case HANDOVER:
        return [
          'moving-data',
          `${many} accesses to ${data} waited for a line that another core had used last${this.storeOf(suspect)}.`,
          handoverRemedy(suspect, data),
        ];
      case DIRECTORY:
        return [
          'directory-evictions',
          `${many} accesses to ${data} missed because the directory had evicted their line's entry.`,
          'Give the directory more entries (a lower directory.ratio), or keep task data out of it with coherence raccd.',
        ];
      case REMOTE:
        return [
          'remote-memory',
          `${many} misses on ${data} went to the memory of another node.`,
          kernel === NO_TASK
            ? 'Let the core that uses a page touch it first, or choose a placement that moves pages.'
            : `Initialise ${data} with tasks on the same blocks that later use it, and run under regime naft.`,
        ];
      default:
        return this.explainMisses(suspect, data, many);
    }
  }

  private contentionRemedy({ accounts, counts }: Suspect): string {
    const sum = (kind: number): number => counts[COLUMN.caused + kind] + counts[COLUMN.received + kind];
    const isRace = sum(TRUE_UNLOCKED) > sum(TRUE_LOCKED);
    if (accounts[0].kernel === NO_TASK) {
      return 'Give each core a private copy and combine the copies once, or hold the lock across the whole loop.';
    }
    return isRace
      ? 'Nothing protects these stores, so run with check to look for a race, and give each task its own copy with arg.reduction.'
      : 'Give each task its own copy with arg.reduction, or accumulate in a local variable and update once.';
  }

  private explainMisses({ accounts, counts }: Suspect, data: string, many: string): Explanation {
    const { config, bytesByArray } = this.settings;
    const [evictor] = this.groups.culprits(accounts, this.evictors).filter(({ detail }) => detail === 1);
    const evicted = evictor && !accounts.includes(evictor.account) ? `; ${evictor.ref} evicts it most` : '';
    if (this.wastesLines(counts)) {
      const used = Math.round(100 * spatialReuse(counts, COLUMN.l1, config.lineSize));
      const waste = `${many} misses on ${data} used ${used}% of each line`;
      if (2 * counts[COLUMN.regular] < counts[COLUMN.accesses]) {
        return [
          'irregular-access',
          `${waste}, in no regular order${evicted}.`,
          `Sort or renumber the indices, or work on one cache-sized part of ${data} at a time.`,
        ];
      }
      if (2 * counts[COLUMN.longStride] > counts[COLUMN.regular]) {
        return [
          'long-stride',
          `${waste}, because each access steps over a line or more${evicted}.`,
          'Interchange or tile the loops, or change the layout, so that the innermost loop walks neighbouring elements.',
        ];
      }
      if (evictor && this.isInCycle(accounts)) {
        return [
          'conflict-misses',
          `${waste}, although they walk it in order: refs evict each other in a cycle${evicted}.`,
          `Pad the arrays or their rows by a ${config.lineSize}-byte line or more, so that they fall into different cache sets.`,
        ];
      }
    }
    const lines = (bytesByArray.get(accounts[0].array) ?? Number.POSITIVE_INFINITY) / config.lineSize;
    const passes = counts[COLUMN.l1.misses] / lines;
    if (isMostlyEvicted(counts) && passes >= 2) {
      return [
        'capacity-misses',
        `${many} misses fetched each line of ${data} about ${Math.round(passes)} times${evicted}.`,
        'Tile the loops or fuse the passes, so that a part is used again while it is still in the cache.',
      ];
    }
    return [
      'streaming',
      `${many} misses brought ${data} into the cache.`,
      'Move fewer bytes with a smaller element type, or do more work on each pass over the data.',
    ];
  }

  /** Whether following each ref's main evictor leads back to these accounts. */
  private isInCycle(accounts: readonly Account[]): boolean {
    const seen = new Set<Account>();
    for (let victims = accounts; ; ) {
      const evictor = this.groups.culprits(victims, this.evictors).find(({ detail }) => detail === 1)?.account;
      if (evictor === undefined) return false;
      // A ref that is evicted by a cycle without being part of it conflicts no less.
      if (accounts.includes(evictor) || seen.has(evictor)) return true;
      seen.add(evictor);
      victims = [evictor];
    }
  }

  private storeOf({ accounts }: Suspect): string {
    const [store] = this.groups.culprits(accounts, this.invalidators, () => 0);
    return store && this.groups.siteOf(store.account).file ? `; the invalidating store is ${store.ref}` : '';
  }
}

function handoverRemedy({ accounts, counts }: Suspect, data: string): string {
  if (accounts[0].kernel === NO_TASK) return 'Keep each part of the data on one core from one phase to the next.';
  return counts[COLUMN.interNodeBytes] > counts[COLUMN.bytes + DTC] / 2
    ? `Keep each part of ${data} on one node: initialise it with tasks on the blocks that later use it, under regime naft.`
    : `Keep each part of ${data} on one core for longer: fuse the tasks that pass it on, or make them larger.`;
}

function dataName(array: string): string {
  return array === NO_ARRAY ? 'the data' : JSON.stringify(array);
}

function isMostlyEvicted(counts: Counts): boolean {
  return 2 * counts[COLUMN.l1.evictions] > counts[COLUMN.l1.misses];
}
