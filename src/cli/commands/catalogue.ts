import type { Command } from 'commander';
import { formatValue } from '../../report/format.js';
import type { Cell } from '../../report/study.js';
import { paragraph, textTable } from '../../report/text/layout.js';
import { type Assignments, addSet, refuseUnless } from '../flags.js';
import { print, printJson } from '../output.js';

function printTable(lead: string, titles: string[], rows: Cell[][]): Promise<void> {
  return print(
    `${paragraph(lead)}\n\n${textTable({ title: '', columns: titles.map((title) => ({ title })), rows })}\n`,
  );
}

async function listMachines(json: boolean | undefined): Promise<void> {
  const { presets } = await import('../../machine/build/presets.js');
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
    `There are ${machines.length} preset machines. "homenode machines <name>" shows every key of one, and a file or "host" can stand for the name.`,
    ['Preset', 'Cores', 'Nodes', ''],
    rows,
  );
}

async function showMachine(source: string, json: boolean | undefined, set: Assignments | undefined): Promise<void> {
  const { loadMachine } = await import('../../machine-files/load.js');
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
    return printTable(
      `There are ${rows.length} built-in workloads. "homenode workloads <name>" shows the parameters of one.`,
      ['Workload', ''],
      rows,
    );
  }
  const [{ description, parameters }] = workloads;
  const rows = Object.entries(parameters).map(([key, parameter]) => [
    key,
    parameter.default === null ? null : formatValue(parameter.default),
    `${parameter.description} (${parameter.expected})`,
  ]);
  return printTable(
    `${name}: ${description}. Set a parameter with --param name=value.`,
    ['Parameter', 'Default', ''],
    rows,
  );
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
