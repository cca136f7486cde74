import { configFields } from '../../machine/build/keys.js';
import type { MachineConfig } from '../../machine/config/schema.js';
import { valueAt } from '../../support/objects.js';
import { exactBytes } from '../../support/units.js';
import { formatValue } from '../format.js';
import type { Table } from '../study.js';
import { bullets, folded, paragraph, textTable } from './layout.js';

const MOST_NODES_LISTED = 32;
const SHOWN_APART = ['name', 'description', 'nodes', 'distances'];

/** `0-3,8`. */
function cpuRanges(cpus: readonly number[]): string {
  const sorted = cpus.toSorted((a, b) => a - b);
  const firsts = sorted.filter((cpu, i) => sorted[i - 1] !== cpu - 1);
  const lasts = sorted.filter((cpu, i) => sorted[i + 1] !== cpu + 1);
  return firsts.map((first, i) => (first === lasts[i] ? `${first}` : `${first}-${lasts[i]}`)).join(',') || 'none';
}

function keyTable(config: MachineConfig): Table {
  const rows = [...configFields].flatMap(([key, field]) => {
    const value = valueAt(config, key);
    if (value === undefined || SHOWN_APART.includes(key)) return [];
    const inner = 'unwrap' in field ? (field.unwrap as () => typeof field)() : field;
    return [
      [key, typeof value === 'number' && inner.meta()?.unit === 'bytes' ? exactBytes(value) : formatValue(value)],
    ];
  });
  return folded({ title: 'Keys, as --set takes them', columns: [{ title: '' }, { title: '' }], rows });
}

function nodeTables({ nodes, distances }: MachineConfig): Table[] {
  const shown = nodes.slice(0, MOST_NODES_LISTED);
  const notes =
    nodes.length > shown.length ? [`The first ${shown.length} of ${nodes.length} nodes; --json has them all.`] : [];
  const list: Table = {
    title: 'Nodes',
    columns: [{ title: 'id' }, { title: 'memory', format: 'bytes' }, { title: 'cpus' }],
    rows: shown.map(({ id, cpus, memory }) => [String(id), memory, cpuRanges(cpus)]),
    notes,
  };
  const matrix: Table = {
    title: 'Distances',
    columns: ['', ...shown.map(({ id }) => String(id))].map((title) => ({ title })),
    rows: shown.map(({ id }, from) => [String(id), ...distances[from].slice(0, shown.length)]),
  };
  return nodes.length > 1 ? [list, matrix] : [list];
}

export function renderMachine(config: MachineConfig, assumptions: readonly string[]): string {
  const blocks = [
    paragraph(config.description ? `${config.name}: ${config.description}` : config.name),
    ...[keyTable(config), ...nodeTables(config)].map(textTable),
    ...(assumptions.length > 0 ? [`Assumptions\n${bullets(assumptions, '- ')}`] : []),
  ];
  return `${blocks.join('\n\n')}\n`;
}
