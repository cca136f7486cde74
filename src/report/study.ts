/** Text is shown as it is, a number is formatted by its column, and null is "no value". */
export type Cell = string | number | null;

export interface Column {
  title: string;
  /**
   * How numbers are shown: `ratio` as 2.66×, `percent` (a fraction) as 37.0%, `change` (a fraction) as -94.0%,
   * `bytes` as 1.50 MiB, `seconds` as 1.50 ms. By default a count in full, or three significant digits.
   */
  format?: 'ratio' | 'percent' | 'change' | 'bytes' | 'seconds';
}

export interface Chart {
  /** `lines`: x is a number. `bars`: x is a category, with one bar per series. */
  kind: 'lines' | 'bars';
  title?: string;
  /** Axis titles, with their units. */
  x: string;
  y: string;
  points: { x: number | string; y: number; series: string }[];
}

export interface Table {
  title: string;
  columns: Column[];
  rows: Cell[][];
  notes?: string[];
  /** Drawn on the HTML page only. */
  charts?: Chart[];
}

/** What `reproduce` and `sweep` give: plain data, which the text and HTML renderers show as it is. */
export interface StudyReport {
  schema: 1;
  /** The study's name on the command line. */
  study: string;
  title: string;
  /** The result in a sentence, computed from the runs. */
  finding: string;
  tables: Table[];
  assumptions: string[];
}
