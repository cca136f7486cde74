// Adaptive broadcast and PRODO. Chaiken, "Mechanisms and Interfaces for Software-Extended Coherent Shared Memory",
// chapter 8. Its program, EVOLVE, is not available, so this one only shares the trait that matters.
import type { Counters } from '../../../machine/index.js';
import type { Table } from '../../../report/study.js';
import { Bench, type Overrides } from './bench.js';

const NODES = 64;
const RECORDS = 128;
const FIELDS = 4;
const WORK = 100;

/** Every node reads all records of a table. The last line of each is then written, and the others never are. */
function run(set: Overrides): Counters {
  const bench = new Bench('alewife', { cores: NODES, pageSize: FIELDS * 16, ...set });
  const { machine } = bench;
  const { lineSize } = machine.config;
  const lines = RECORDS * FIELDS;
  machine.nameRange('table', 0, lines * lineSize);
  bench.phase(lines, (core, step) => {
    machine.clocks[core] += WORK;
    machine.read(core, ((step + (core * lines) / NODES) % lines) * lineSize);
  });
  bench.phase(RECORDS / NODES, (core, step) => {
    machine.write(core, ((((core + 1) % NODES) + step * NODES + 1) * FIELDS - 1) * lineSize);
  });
  return machine.counters();
}

export function smartHandlersTable(): Table {
  const readOnly = run({ 'limitless.profile': true }).limitless?.profile?.readOnly ?? [];
  const adaptive = { 'limitless.overflow': 'adaptive' };
  const prodo = { 'limitless.readOnly': readOnly };
  const trapOff = { 'limitless.trapOff': true };
  // Speed-ups of EVOLVE: Table A.8 has 29.9 for H5, and Table 8.2 has 29.8; both have 49.0 for the full map.
  const rows: [string, number, Counters][] = [
    ['Full map', 49, run({ 'directory.sharers': 'full-map' })],
    ['H5', 29.9, run({})],
    ['Adaptive broadcast', 34.7, run(adaptive)],
    ['Adaptive broadcast, traps off', 38.5, run({ ...adaptive, ...trapOff })],
    ['PRODO', 36.4, run(prodo)],
    ['PRODO, traps off', 37.2, run({ ...prodo, ...trapOff })],
    ['Dir5 B, in hardware', 42.7, run({ 'directory.sharers': 'limited-b' })],
  ];
  const [, best, { cycles: fewest }] = rows[0];
  return {
    title: 'Smart handlers: speed against a full map, on widely read data',
    columns: ['Protocol', 'Published, EVOLVE', 'Ours, a shared table', 'Traps'].map((title) => ({ title })),
    rows: rows.map(([name, speedUp, { cycles, directory }]) => [
      name,
      speedUp / best,
      fewest / cycles,
      directory.traps,
    ]),
    notes: [
      `The programs differ, so only the direction compares. Ours has ${NODES} nodes read ${RECORDS} records of ${FIELDS} lines, and then write the last line of each. PRODO found \`${readOnly.join(',')}\` read-only.`,
    ],
  };
}
