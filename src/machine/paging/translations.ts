import type { Scope } from '../../compiler/subset/scope.js';
import { NONE } from '../parts/base/line-state.js';
import type { Tlbs } from '../parts/memory/tlbs.js';
import { type Copy, Translation } from './page.js';
import type { PageTable } from './page-table.js';

/** What the TLB entries of all cores map, so that a page's entries can be found without a search. */
export class Translations {
  static readonly scope: Scope = (code) => eval(code);

  /** By core, then by its slot. */
  private readonly entries: Translation[][];

  constructor(
    cores: number,
    private readonly tlbs: Tlbs,
    private readonly pageTable: PageTable,
  ) {
    this.entries = Array.from({ length: cores }, () => []);
  }

  /** The entry for a page, which becomes the most recently used. */
  use(core: number, page: number): Translation | undefined {
    const slot = this.tlbs.use(core, page);
    return slot === NONE ? undefined : this.entries[core][slot % this.tlbs.entries];
  }

  /** As `use`, but it leaves the order alone. */
  peek(core: number, page: number): Translation | undefined {
    const slot = this.tlbs.find(core, page);
    return slot === NONE ? undefined : this.entries[core][slot % this.tlbs.entries];
  }

  /** The entry that a fill for this page will take. */
  victim(core: number, page: number): Translation {
    const slot = this.tlbs.victim(core, page);
    const index = slot % this.tlbs.entries;
    this.entries[core][index] ??= new Translation(core, slot);
    return this.entries[core][index];
  }

  fill(entry: Translation, copy: Copy, now: number): void {
    this.clear(entry);
    this.tlbs.fill(entry.core, entry.slot, copy.page.number);
    entry.copy = copy;
    entry.accesses = 0;
    entry.filledAt = now;
    copy.page.translations.push(entry);
  }

  clear(entry: Translation): void {
    const { copy } = entry;
    if (copy === undefined) return;
    const { translations } = copy.page;
    translations[translations.indexOf(entry)] = translations[translations.length - 1];
    translations.pop();
    entry.copy = undefined;
    this.tlbs.clear(entry.core, entry.slot);
    if (!copy.valid) this.releaseIfUnmapped(copy);
  }

  clearCore(core: number): void {
    for (const entry of this.entries[core]) if (entry !== undefined) this.clear(entry);
  }

  /** Frees the memory of a copy that is no longer valid, unless a TLB still maps it. */
  releaseIfUnmapped(copy: Copy): void {
    if (!copy.resident || copy.page.translations.some((entry) => entry.copy === copy)) return;
    copy.resident = false;
    this.pageTable.pagesOnNode[copy.node]--;
  }
}
