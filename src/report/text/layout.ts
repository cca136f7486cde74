import { formatCell, printable } from '../format.js';
import type { Table } from '../study.js';

export const WIDTH = 100;
const GAP = '  ';
/** A column of text is wrapped to no less than this. Beyond that, the table continues below. */
const NARROWEST_TEXT = 24;

const widthOf = (text: string): number => [...text].length;

/** Breaks at spaces, and inside a word only when it is longer than a line. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  let rest = [...printable(text)];
  while (rest.length > width) {
    const space = rest.lastIndexOf(' ', width);
    const breaksAtSpace = space > 0 && rest.slice(0, space).some((character) => character !== ' ');
    lines.push(rest.slice(0, breaksAtSpace ? space : width).join(''));
    rest = rest.slice(breaksAtSpace ? space + 1 : width);
  }
  return [...lines, rest.join('')];
}

export const paragraph = (text: string): string => wrap(text, WIDTH).join('\n');

/** The text after `lead`, with later lines indented to match. */
export const hanging = (lead: string, text: string): string =>
  lead + wrap(text, WIDTH - lead.length).join(`\n${' '.repeat(lead.length)}`);

interface TextColumn {
  title: string;
  cells: string[];
  numeric: boolean;
  width: number;
}

const totalWidth = (columns: readonly TextColumn[]): number =>
  columns.reduce((sum, { width }) => sum + width + GAP.length, -GAP.length);

/** Whether a column holds figures, which align to the right. Figures with differing units come as text. */
export function isNumeric({ rows }: Table, column: number): boolean {
  const isFigure = (cell: unknown): boolean =>
    typeof cell === 'number' || /^[<>+-]?\d[\d,.e+-]*(?:[%×]| \S{1,5})?$/.test(`${cell}`);
  const cells = rows.map((row) => row[column]).filter((cell) => cell !== null && cell !== '');
  return cells.filter(isFigure).length * 2 >= cells.length;
}

function measure(table: Table): TextColumn[] {
  const columns = table.columns.map(({ title, format }, c) => {
    const cells = table.rows.map((row) => printable(formatCell(row[c] ?? null, format)));
    const width = cells.reduce((most, cell) => Math.max(most, widthOf(cell)), Math.max(1, widthOf(printable(title))));
    return { title, cells, numeric: c > 0 && isNumeric(table, c), width };
  });
  // Titles give way first, down to their longest word, and then the widest text.
  const floorOf = ({ title, cells }: TextColumn): number =>
    [...cells, ...printable(title).split(' ')].reduce((most, text) => Math.max(most, widthOf(text)), 1);
  for (const floors of [columns.map(floorOf), columns.map(() => NARROWEST_TEXT)]) {
    while (totalWidth(columns) > WIDTH) {
      const [widest] = columns.filter(({ width }, c) => width > floors[c]).sort((a, b) => b.width - a.width);
      if (!widest) break;
      widest.width = Math.min(widest.width - 1, WIDTH);
    }
  }
  return columns;
}

function grid(columns: readonly TextColumn[]): string[] {
  function row(cells: readonly string[], atBottom = false): string[] {
    const wrapped = cells.map((cell, c) => wrap(cell, columns[c].width));
    const height = Math.max(...wrapped.map((lines) => lines.length));
    return Array.from({ length: height }, (_, line) =>
      columns
        .map(({ width, numeric }, c) => {
          const text = wrapped[c][atBottom ? line - height + wrapped[c].length : line] ?? '';
          const padding = ' '.repeat(width - widthOf(text));
          return numeric ? padding + text : text + padding;
        })
        .join(GAP)
        .trimEnd(),
    );
  }
  const titles = columns.map(({ title }) => title);
  return [
    ...(titles.some(Boolean) ? row(titles, true) : []),
    '─'.repeat(totalWidth(columns)),
    ...columns[0].cells.flatMap((_, r) => row(columns.map(({ cells }) => cells[r]))),
  ];
}

/** At most `WIDTH` wide: columns that do not fit continue in a further block, under the first column again. */
export function textTable(table: Table): string {
  const [first, ...others] = measure(table);
  const blocks = first ? [[first]] : [];
  for (const column of others) {
    const block = blocks[blocks.length - 1];
    if (totalWidth([...block, column]) <= WIDTH) block.push(column);
    else blocks.push([first, column]);
  }
  const body = blocks.map((block) => grid(block).join('\n')).join('\n\n');
  return [table.title && paragraph(table.title), body, ...(table.notes ?? []).map(paragraph)]
    .filter(Boolean)
    .join('\n');
}

export const bullets = (notes: readonly string[], lead: string): string =>
  notes.map((note) => hanging(lead, note)).join('\n');

/** A long list of names and values, as two lists side by side. */
export function folded(table: Table): Table {
  if (table.columns.length > 2 || table.rows.length < 12) return table;
  const half = Math.ceil(table.rows.length / 2);
  const rows = table.rows.slice(0, half).map((row, i) => {
    const [name = '', value = ''] = table.rows[half + i] ?? [];
    return [...row, `  ${name}`, value];
  });
  return { ...table, columns: [...table.columns, ...table.columns], rows };
}
