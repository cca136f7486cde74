import { basename } from 'node:path';
import { RUNTIME_REF, type Site } from '../../traces/events/program.js';
import { type Account, type Ledger, OTHERS, type Pair, RUNTIME } from './ledger.js';
import { COLUMN, type Counts, type Tally } from './tally.js';

/** Accounts that share a name. */
export class Group {
  readonly cycles: number;
  private sum: Counts | undefined;

  constructor(
    readonly name: string,
    readonly accounts: readonly Account[],
    private readonly tally: Tally,
  ) {
    this.cycles = accounts.reduce((cycles, { id }) => cycles + tally.get(id, COLUMN.cycles), 0);
  }

  /** Added up on demand, since most groups of a large trace are never looked at. */
  get counts(): Counts {
    this.sum ??= this.tally.sum(this.accounts.map(({ id }) => id));
    return this.sum;
  }
}

const NO_SITE: Site = { file: '', line: 0, column: 0, text: '' };
const NO_SOURCE = '(no source)';

/** Names a ledger's accounts, and sums them by any key. */
export class Groups {
  private readonly sites = new Map<number, Site>();
  /** A file goes by its base name, unless another has the same. */
  private readonly fileNames = new Map<string, string>();

  constructor(
    readonly ledger: Ledger,
    siteOf: (id: number) => Site | undefined,
  ) {
    const firstOfName = new Map<string, string>();
    for (const { ref } of ledger.accounts) {
      const site = ref > 1 ? siteOf(ref >> 1) : undefined;
      if (site === undefined) continue;
      this.sites.set(ref >> 1, site);
      if (site.line === 0 || this.fileNames.has(site.file)) continue;
      const name = basename(site.file);
      const namesake = firstOfName.get(name);
      this.fileNames.set(site.file, namesake === undefined ? name : site.file);
      if (namesake === undefined) firstOfName.set(name, site.file);
      else this.fileNames.set(namesake, namesake);
    }
  }

  siteOf({ ref }: Account): Site {
    return this.sites.get(ref >> 1) ?? NO_SITE;
  }

  /** `axpy.ts:12`, or an instruction's address. */
  lineName(account: Account): string {
    if (account.id === 0) return OTHERS;
    if (account.ref === RUNTIME_REF) return RUNTIME;
    const { file, line } = this.siteOf(account);
    if (file === '') return NO_SOURCE;
    return line === 0 ? file : `${this.fileNames.get(file)}:${line}`;
  }

  /** `y[i] write at axpy.ts:12:5`; the array is named too where the expression does not show it. */
  refName(account: Account): string {
    if (account.id === 0) return OTHERS;
    const { array, ref } = account;
    if (ref === RUNTIME_REF) return array === RUNTIME ? RUNTIME : `${RUNTIME} on ${array}`;
    const { line, column, text } = this.siteOf(account);
    const verb = ref & 1 ? 'write' : 'read';
    const isNamed = !array.startsWith('(') && !text.startsWith(`${array}[`) && !text.startsWith(`${array}.`);
    const what = isNamed ? `${verb} of ${array}` : verb;
    if (text === '') return `${what} ${NO_SOURCE}`;
    return line === 0 ? `${what} at ${text}` : `${text} ${what} at ${this.lineName(account)}:${column}`;
  }

  /** The groups that counted anything, the costliest first. */
  by(nameOf: (account: Account) => string, accounts: readonly Account[] = this.ledger.accounts): Group[] {
    const members = new Map<string, Account[]>();
    for (const account of accounts) {
      const name = nameOf(account);
      if (!members.has(name)) members.set(name, []);
      members.get(name)?.push(account);
    }
    return [...members]
      .map(([name, group]) => this.join(name, group))
      .filter((group) => group.cycles > 0 || group.counts.some((count) => count > 0))
      .sort((a, b) => b.cycles - a.cycles);
  }

  join(name: string, accounts: readonly Account[]): Group {
    return new Group(name, accounts, this.ledger.byAccount);
  }

  /** Who did most to the lines of some accounts, by ref; `detailOf` says which details to tell apart. */
  culprits(
    victims: readonly Account[],
    pairs: ReadonlyMap<number, readonly Pair[]>,
    detailOf: (pair: Pair) => number = (pair) => pair.detail,
  ): Culprit[] {
    const found = new Map<string, Culprit>();
    for (const pair of victims.flatMap(({ id }) => pairs.get(id) ?? [])) {
      const account = this.ledger.accounts[pair.culprit];
      const ref = this.refName(account);
      const key = `${detailOf(pair)} ${ref}`;
      found.set(key, { ref, account, detail: detailOf(pair), count: pair.count + (found.get(key)?.count ?? 0) });
    }
    return [...found.values()].sort((a, b) => b.count - a.count || a.detail - b.detail);
  }
}

export interface Culprit {
  readonly ref: string;
  readonly account: Account;
  readonly detail: number;
  readonly count: number;
}
