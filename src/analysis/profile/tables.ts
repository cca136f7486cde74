import type { MachineConfig } from '../../machine/config/schema.js';
import { type Classes, MESSAGE_CLASSES } from '../../machine/parts/network/messages.js';
import { RUNTIME_REF } from '../../traces/events/program.js';
import type { Group, Groups } from './groups.js';
import { type Account, OTHERS, type Pair } from './ledger.js';
import type { CacheUse, Costs, Invalidations, LineCosts, NamedCosts, Profile, RefCosts } from './result.js';
import {
  COLUMN,
  type Counts,
  FALSE_ACROSS,
  FALSE_IN,
  invalidations,
  type LevelColumns,
  spatialReuse,
  TRUE_ACROSS,
  TRUE_LOCKED,
  TRUE_UNLOCKED,
} from './tally.js';

const MOST_ROWS = 100;
const MOST_CULPRITS = 8;
const MOST_STORES = 4;

/** Turns a ledger into the profile's tables. */
export class Tables {
  private readonly evictors: Map<number, Pair[]>;
  private readonly invalidators: Map<number, Pair[]>;

  constructor(
    private readonly groups: Groups,
    private readonly config: MachineConfig,
  ) {
    this.evictors = groups.ledger.evictors.byVictim();
    this.invalidators = groups.ledger.invalidators.byVictim();
  }

  build(): Pick<Profile, 'total' | 'kernels' | 'arrays' | 'lines' | 'refs' | 'cores'> {
    const { groups } = this;
    const { accounts, byCore, cores } = groups.ledger;
    return {
      total: this.costs(groups.join('', accounts).counts),
      kernels: this.rows(({ kernel }) => kernel).map((group) => this.named(group)),
      arrays: this.rows(({ array }) => array).map((group) => this.named(group)),
      lines: this.rows((account) => groups.lineName(account)).map((group) => this.line(group)),
      refs: this.rows((account) => groups.refName(account)).map((group) => this.ref(group)),
      cores: Array.from({ length: cores }, (_, core) => ({ name: `${core}`, ...this.costs(byCore.sum([core])) })),
    };
  }

  private rows(nameOf: (account: Account) => string): Group[] {
    const all = this.groups.by(nameOf);
    const kept = new Set(all.filter(({ name }) => name !== OTHERS).slice(0, MOST_ROWS));
    const rest = all.filter((group) => !kept.has(group)).flatMap(({ accounts }) => accounts);
    return rest.length === 0 ? all : [...kept, this.groups.join(OTHERS, rest)];
  }

  private named({ name, counts }: Group): NamedCosts {
    return { name, ...this.costs(counts) };
  }

  private line(group: Group): LineCosts {
    const { file, line } = this.groups.siteOf(this.first(group));
    const arrays = this.groups.by(({ array }) => array, group.accounts).map(({ name }) => name);
    return { ...this.named(group), file, line, arrays: arrays.slice(0, MOST_CULPRITS) };
  }

  private ref(group: Group): RefCosts {
    const { groups } = this;
    const { accounts, counts } = group;
    const first = this.first(group);
    const { file, line, column, text } = groups.siteOf(first);
    const evictors = groups.culprits(accounts, this.evictors);
    const evictorsAt = (level: 1 | 2, { evictions }: LevelColumns): RefCosts['evictors'] =>
      evictors
        .filter(({ detail }) => detail === level)
        .slice(0, MOST_CULPRITS)
        .map(({ ref, count }) => ({ level, ref, count, share: count / counts[evictions] }));
    const stores = groups.culprits(accounts, this.invalidators, () => 0).slice(0, MOST_STORES);
    const received = invalidations(counts, COLUMN.received);
    return {
      ...this.named(group),
      file,
      line,
      column,
      text,
      write: first.ref !== RUNTIME_REF && (first.ref & 1) === 1,
      array: first.array,
      evictors: [...evictorsAt(1, COLUMN.l1), ...evictorsAt(2, COLUMN.l2)],
      invalidators: groups
        .culprits(accounts, this.invalidators)
        .filter(({ ref }) => stores.some((store) => store.ref === ref))
        .map(({ ref, detail, count }) => ({ ref, core: detail, count, share: count / received })),
    };
  }

  /** The account that speaks for a group. */
  private first({ name, accounts }: Group): Account {
    return name === OTHERS ? this.groups.ledger.accounts[0] : accounts[0];
  }

  private costs(counts: Counts): Costs {
    const traffic = MESSAGE_CLASSES.map((name, index) => [
      name,
      { messages: counts[COLUMN.messages + index], bytes: counts[COLUMN.bytes + index] },
    ]);
    return {
      accesses: counts[COLUMN.accesses],
      cycles: Math.round(counts[COLUMN.cycles]),
      l1: this.cacheUse(counts, COLUMN.l1),
      ...(this.config.l2.size > 0 && { l2: this.cacheUse(counts, COLUMN.l2) }),
      upgrades: counts[COLUMN.upgrades],
      tlbMisses: counts[COLUMN.tlbMisses],
      coherenceMisses: counts[COLUMN.coherenceMisses],
      directoryMisses: counts[COLUMN.directoryMisses],
      memory: { local: counts[COLUMN.local], remote: counts[COLUMN.remote] },
      traffic: Object.fromEntries(traffic) as Classes,
      interNodeBytes: counts[COLUMN.interNodeBytes],
      caused: classesFrom(counts, COLUMN.caused),
      received: classesFrom(counts, COLUMN.received),
      directoryEvictions: counts[COLUMN.directoryEvictions],
      recalls: counts[COLUMN.recalls],
    };
  }

  private cacheUse(counts: Counts, level: LevelColumns): CacheUse {
    return {
      hits: counts[level.temporalHits] + counts[level.spatialHits],
      misses: counts[level.misses],
      temporalHits: counts[level.temporalHits],
      spatialHits: counts[level.spatialHits],
      evictions: counts[level.evictions],
      spatialReuse: spatialReuse(counts, level, this.config.lineSize),
    };
  }
}

function classesFrom(counts: Counts, first: number): Invalidations {
  return {
    trueLocked: counts[first + TRUE_LOCKED],
    trueUnlocked: counts[first + TRUE_UNLOCKED],
    trueAcrossRegions: counts[first + TRUE_ACROSS],
    falseInRegion: counts[first + FALSE_IN],
    falseAcrossRegions: counts[first + FALSE_ACROSS],
  };
}
