export type Scheme = 'on-touch' | 'access-counter' | 'duplication';

const FAN = 8;
const MAJORITY = 5;
const GROUP_SIZES = [8, 64, 512];

/** The scheme of every page, with GRIT's neighbour-aware prediction: aligned groups of pages that share one. */
export class Schemes {
  /** Pages that took their scheme from their neighbours. */
  predicted = 0;
  private readonly schemes = new Map<number, Scheme>();
  /** The size of each group, by its first page. Any other page stands alone. */
  private readonly groups = new Map<number, number>();

  constructor(private readonly predicts: boolean) {}

  of(page: number): Scheme {
    return this.schemes.get(page) ?? 'on-touch';
  }

  /** The size of the group that a page belongs to. */
  groupSize(page: number): number {
    return GROUP_SIZES.find((size) => this.groups.get(alignDown(page, size)) === size) ?? 1;
  }

  decide(page: number, scheme: Scheme): void {
    if (scheme === this.of(page)) return;
    this.split(page);
    this.schemes.set(page, scheme);
    if (this.predicts) this.promote(page, scheme);
  }

  /** Breaks up the page's group, level by level, until the page stands alone. */
  private split(page: number): void {
    for (let size = this.groupSize(page); size > 1; size /= FAN) {
      const first = alignDown(page, size);
      this.groups.delete(first);
      if (size > FAN) for (const child of childrenOf(first, size)) this.groups.set(child, size / FAN);
    }
  }

  private promote(page: number, scheme: Scheme): void {
    for (const size of GROUP_SIZES) {
      const first = alignDown(page, size);
      const agrees = (child: number): boolean => this.of(child) === scheme && this.groupSize(child) === size / FAN;
      if (childrenOf(first, size).filter(agrees).length < MAJORITY) return;
      for (let member = first; member < first + size; member++) {
        if (this.of(member) !== scheme) this.predicted++;
        this.schemes.set(member, scheme);
        this.groups.delete(member);
      }
      this.groups.set(first, size);
    }
  }
}

function alignDown(page: number, size: number): number {
  return page - (page % size);
}

function childrenOf(first: number, size: number): number[] {
  return Array.from({ length: FAN }, (_, child) => first + (child * size) / FAN);
}
