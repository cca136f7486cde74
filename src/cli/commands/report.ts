import type { Command } from 'commander';
import { runsOf } from '../../report/types.js';
import { UsageError } from '../../support/errors.js';
import { addOutputFlags, outputPath } from '../flags.js';
import { checkOutputs, deliver, type OutputFlags } from '../output.js';

export function addReportCommand(cli: Command): void {
  const command = cli
    .command('report')
    .description('show a saved report again, as tables or as a page')
    .argument('<saved.json>', "the output of --json, or a JSON file of a sweep's folder; - for standard input");
  addOutputFlags(command)
    .option('--timeline <file>', 'also write Trace Event JSON, for Perfetto', outputPath)
    .action(async (file: string, flags: OutputFlags) => {
      checkOutputs([flags.html, flags.timeline], [file]);
      const { readReport } = await import('../../report/saved.js');
      const report = await readReport(file);
      const keepTasks = runsOf(report).some(({ timeline }) => timeline);
      if (flags.timeline !== undefined && !keepTasks) {
        throw new UsageError(`${file} has no task times for --timeline; save a run with --json --keep-tasks`);
      }
      await deliver(report, { ...flags, keepTasks });
    });
}
