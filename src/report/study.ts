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

export interface ChartPoint {
  x: number | string;
  y: number;
  series: string;
  /** The ends of an error bar, in the unit of `y`. */
  low?: number;
  high?: number;
  /** This is the paper's value for that x and series, drawn beside ours. */
  published?: boolean;
  /** The panel that holds the point. Panels share the legend, and each has its own axes. */
  facet?: string;
}

export interface Chart {
  /** `lines`: x is a number. `bars`: x is a category, with one bar per series. `stacks`: those bars end to end. */
  kind: 'lines' | 'bars' | 'stacks';
  title?: string;
  /** Axis titles, with their units. */
  x: string;
  y: string;
  /** Of `lines`. By default the axis is logarithmic where its values roughly double. */
  xScale?: 'log' | 'linear';
  points: ChartPoint[];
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
