/** What the brief text and the full text have in common. */

import type { Diagnosis } from '../diagnosis.js';
import { formatValue, printable, shorten } from '../format.js';
import { namesOf } from '../measures.js';
import type { Table } from '../study.js';
import type { RunResult } from '../types.js';
import { bullets, hanging, paragraph, textTable } from './layout.js';

/** An empty one is left out. */
export type Block = string | Table | undefined;

export const joinBlocks = (blocks: readonly Block[]): string =>
  `${blocks.flatMap((block) => (!block ? [] : typeof block === 'string' ? block : textTable(block))).join('\n\n')}\n`;

/** Each result, cut to `longest` characters. */
export function results(reports: readonly RunResult[], longest: number): string {
  const texts = reports.map(({ result }) => formatValue(result));
  const shown = (text: string): string =>
    text.length > longest ? `${shorten(text, longest)} (--json has it all)` : text;
  if (reports.every(({ result }) => result === undefined || result === null)) return '';
  if (new Set(texts).size === 1)
    return hanging(reports.length > 1 ? 'Result of every run: ' : 'Result: ', shown(texts[0]));
  return namesOf(reports)
    .map((name, i) => hanging('Result ', `of ${name}: ${shown(texts[i])}`))
    .join('\n');
}

export function diagnosisList(title: string, diagnoses: readonly Diagnosis[]): string {
  // The heading stays on one line, so that its file:line can be clicked and searched for.
  const items = diagnoses.map(
    ({ heading, message, remedy }) => `${printable(heading)}\n${bullets([message, remedy ?? []].flat(), '    ')}`,
  );
  return items.length > 0 ? [paragraph(title), ...items].join('\n') : '';
}

/** For the titles of a run's own blocks: ` (NAFT)`, or nothing if it is the only run. */
export const suffixesOf = (reports: readonly RunResult[]): string[] =>
  reports.length > 1 ? namesOf(reports).map((name) => ` (${name})`) : [''];

export const titled = (tables: readonly Table[], suffix: string): Table[] =>
  tables.map((table) => ({ ...table, title: table.title + suffix }));
