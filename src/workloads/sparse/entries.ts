export const MOST_ROWS = 2 ** 28;

/** A sparse matrix as a list of its entries, which count from 0. */
export interface Entries {
  readonly rows: number;
  readonly columns: number;
  /** Gives the same entries each time. */
  forEach(visit: (row: number, column: number, value: number) => void): void;
}
