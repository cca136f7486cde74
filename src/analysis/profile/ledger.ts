import { Tally } from './tally.js';

export const MOST_ACCOUNTS = 2 ** 16;
const MOST_PAIRS = 2 ** 18;
const RECENT = 1024;

/** The profiler's own names. */
export const OTHERS = '(others)';
export const RUNTIME = '(runtime)';
export const NO_TASK = '(no task)';
export const NO_ARRAY = '(no array)';

/** The accesses of one ref to one array in one kernel. Every table of the profile is a sum of accounts. */
export interface Account {
  readonly id: number;
  readonly kernel: string;
  readonly ref: number;
  readonly array: string;
}

export interface Pair {
  readonly victim: number;
  readonly culprit: number;
  /** A cache level or a core. */
  readonly detail: number;
  readonly count: number;
}

/** Counts what one account did to the lines of another. */
export class Pairs {
  isFull = false;
  private readonly counts = new Map<number, { count: number }>();

  add(victim: number, culprit: number, detail: number): void {
    const key = (detail * MOST_ACCOUNTS + culprit) * MOST_ACCOUNTS + victim;
    const cell = this.counts.get(key);
    if (cell !== undefined) cell.count++;
    else if (this.counts.size < MOST_PAIRS) this.counts.set(key, { count: 1 });
    else this.isFull = true;
  }

  /** By the victim's account. */
  byVictim(): Map<number, Pair[]> {
    const pairs = new Map<number, Pair[]>();
    for (const [key, { count }] of this.counts) {
      const victim = key % MOST_ACCOUNTS;
      const culprit = Math.floor(key / MOST_ACCOUNTS) % MOST_ACCOUNTS;
      if (!pairs.has(victim)) pairs.set(victim, []);
      pairs.get(victim)?.push({ victim, culprit, detail: Math.floor(key / MOST_ACCOUNTS ** 2), count });
    }
    return pairs;
  }
}

/** Everything that a profile has counted. Its size follows the program's text, not the length of the run. */
export class Ledger {
  /** The first takes the counts that no other has room for. */
  readonly accounts: Account[] = [{ id: 0, kernel: OTHERS, ref: 0, array: OTHERS }];
  readonly byAccount = new Tally(64);
  readonly byCore: Tally;
  /** Their detail is the cache level, and the storing core. */
  readonly evictors = new Pairs();
  readonly invalidators = new Pairs();
  private readonly byRef = new Map<number, Map<string, Map<string, Account>>>();
  private readonly recent = new Array<Account>(RECENT).fill(this.accounts[0]);

  constructor(readonly cores: number) {
    this.byCore = new Tally(cores);
  }

  get isFull(): boolean {
    return this.accounts.length === MOST_ACCOUNTS;
  }

  add(account: number, core: number, column: number, amount: number): void {
    this.byAccount.add(account, column, amount);
    this.byCore.add(core, column, amount);
  }

  accountOf(kernel: string, ref: number, array: string): number {
    const hint = ref & (RECENT - 1);
    let account = this.recent[hint];
    if (account.ref !== ref || account.array !== array || account.kernel !== kernel) {
      account = this.byRef.get(ref)?.get(kernel)?.get(array) ?? this.open(kernel, ref, array);
      this.recent[hint] = account;
    }
    return account.id;
  }

  private open(kernel: string, ref: number, array: string): Account {
    if (this.isFull) return this.accounts[0];
    const account = { id: this.accounts.length, kernel, ref, array };
    this.accounts.push(account);
    this.byAccount.makeRoomFor(account.id);
    const byKernel = this.byRef.get(ref) ?? new Map<string, Map<string, Account>>();
    const byArray = byKernel.get(kernel) ?? new Map<string, Account>();
    this.byRef.set(ref, byKernel.set(kernel, byArray.set(array, account)));
    return account;
  }
}
