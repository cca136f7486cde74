import type { Command } from 'commander';
import { formatValue } from '../../report/format.js';
import type { Cell } from '../../report/study.js';
import { paragraph, textTable } from '../../report/text/layout.js';
import { type Assignments, addSet, refuseUnless } from '../flags.js';
import { print, printJson } from '../output.js';

function printTable(titles: string[], rows: Cell[][], note: string): Promise<void> {
  return print(
    `${textTable({ title: '', columns: titles.map((title) => ({ title })), rows })}\n\n${paragraph(note)}\n`,
  );
}

async function listMachines(json: boolean | undefined): Promise<void> {
  const { presets } = await import('../../machine/build/presets/registry.js');
  const { resolveMachine } = await import('../../machine/build/resolve.js');
  const machines = [...presets.keys()].map((name) => {
    const { cores, nodes, description } = resolveMachine(name);
    return { name, cores, nodes: nodes.length, description };
  });
  if (json) return printJson(machines);
  const rows = machines.map(({ name, cores, nodes, description }) => [
    name,
    cores,
    nodes,
    description.split(/(?<=\.) (?=[A-Z])/)[0],
  ]);
  return printTable(
    ['Preset', 'Cores', 'Nodes', ''],
    rows,
    '"homenode machines <name>" shows every key. A file or "host" can stand for the name.',
  );
}

async function showMachine(source: string, json: boolean | undefined, set: Assignments | undefined): Promise<void> {
  const { loadMachine } = await import('../../machine/build/files/load.js');
  const { config, assumptions } = await loadMachine(source, set);
  if (json) return printJson({ version: 1, ...config, assumptions });
  return print((await import('../../report/text/machine.js')).renderMachine(config, assumptions));
}

async function showWorkloads(name: string | undefined, json: boolean | undefined): Promise<void> {
  const { loadWorkload, workloadNames } = await import('../../workloads/registry.js');
  const workloads = await Promise.all(
    (name === undefined ? workloadNames : [name]).map(async (name) => {
      const { description, parameters } = await loadWorkload(name);
      return { name, description, parameters };
    }),
  );
  if (json) return printJson(name === undefined ? workloads : workloads[0]);
  if (name === undefined) {
    const rows = workloads.map(({ name, description }) => [name, description]);
    return printTable(['Workload', ''], rows, '"homenode workloads <name>" shows its parameters.');
  }
  const [{ description, parameters }] = workloads;
  const rows = Object.entries(parameters).map(([key, parameter]) => [
    key,
    parameter.default === null ? null : formatValue(parameter.default),
    `${parameter.description} (${parameter.expected})`,
  ]);
  await print(`${paragraph(`${name}: ${description}`)}\n\n`);
  return printTable(['Parameter', 'Default', ''], rows, 'Set one with --param name=value.');
}

export function addCatalogueCommands(cli: Command): void {
  const machines = cli
    .command('machines')
    .description("list the presets, or show one machine's resolved configuration")
    .argument('[name|file]', 'a preset, a machine file, numactl or hwloc output, or host');
  addSet(machines)
    .option('--json', 'print JSON, which --machine reads back')
    .action((source: string | undefined, { json, set }: { json?: boolean; set?: Assignments }) => {
      if (set) refuseUnless(source !== undefined, '--set', 'name the machine to change');
      return source === undefined ? listMachines(json) : showMachine(source, json, set);
    });

  cli
    .command('workloads')
    .description("list the built-in workloads, or show one's parameters")
    .argument('[name]')
    .option('--json', 'print JSON')
    .action((name: string | undefined, { json }: { json?: boolean }) => showWorkloads(name, json));
}
