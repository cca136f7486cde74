import { UsageError } from '../../../support/errors.js';

/** A page that is followed takes up to a kilobyte of the host's heap. */
export const MOST_FOLLOWED_PAGES = 2 ** 21;

/** A record for each page that a policy, the census or the DRAM model follows. */
export class PageMap<Record> extends Map<number, Record> {
  add(page: number, record: Record): Record {
    if (this.size >= MOST_FOLLOWED_PAGES) {
      throw new UsageError(
        `this run touches more than ${MOST_FOLLOWED_PAGES} pages, the most that can be followed one by one; use less data or a larger pageSize.`,
      );
    }
    this.set(page, record);
    return record;
  }
}
