import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { printable } from '../../report/format.js';
import { STUDIES } from '../../studies/reproduce/registry.js';
import type { SweepOptions } from '../../studies/sweep/index.js';
import { FAILED } from '../errors.js';
import { addOutputFlags, number, outputPath, word } from '../flags.js';
import { watched } from '../interrupt.js';
import { checkOutputs, deliver, type OutputFlags } from '../output.js';

/** Milliseconds that a busy Slurm controller may take to cancel the jobs. */
const SWEEP_GRACE = 60_000;

export function addStudyCommands(cli: Command): void {
  const sweep = cli
    .command('sweep')
    .description('run a grid of simulations, here or on Slurm; repeat the command to resume')
    .argument('<file>', 'a YAML or JSON file with a program and a grid')
    .requiredOption('--out <dir>', 'the folder for results.csv and a report for each point', outputPath)
    .option('--jobs <n>', 'points at a time (default: one per host core, or what Slurm grants)', number)
    .option('--on <place>', 'local (default) or slurm', word)
    .optionsGroup('Slurm:')
    .option('--partition <name>', 'the partition to submit to')
    .option('--account <name>', 'the account to charge')
    .option('--time <limit>', "each point's time limit, such as 30 (minutes) or 2:00:00")
    .option('--memory <size>', "each point's memory, such as 4G");
  addOutputFlags(sweep).action(
    async (file: string, { json, verbose, html, ...options }: SweepOptions & OutputFlags) => {
      const csv = join(options.out, 'results.csv');
      // The page may go into the output folder, which the sweep is yet to make.
      const inNewFolder =
        html !== undefined && !existsSync(options.out) && dirname(resolve(html)) === resolve(options.out);
      if (!inNewFolder) checkOutputs([html], [file, csv, join(options.out, 'results.json')]);
      const { sweep } = await import('../../studies/sweep/index.js');
      const report = await watched('points', (watch) => sweep(file, { ...options, ...watch }), SWEEP_GRACE);
      await deliver(report, { json, verbose, html });
      process.stderr.write(`Wrote ${printable(csv)}\n`);
      if (report.points.some(({ status }) => status !== 'ok')) process.exitCode = FAILED;
    },
  );

  const reproduce = cli
    .command('reproduce')
    .description("regenerate a paper's tables, beside the published values")
    .argument('<study>', Object.keys(STUDIES).join(', '))
    .option('--quick', 'run a smaller version')
    .option('--jobs <n>', 'runs at a time (default: one per host core)', number);
  addOutputFlags(reproduce).action(
    async (study: string, { json, verbose, html, ...options }: { quick?: boolean; jobs?: number } & OutputFlags) => {
      checkOutputs([html], []);
      const { reproduce } = await import('../../studies/reproduce/index.js');
      await deliver(
        await watched('runs', ({ signal, onProgress }) => reproduce(study, { ...options, signal, onProgress })),
        { json, verbose, html },
      );
    },
  );
}
