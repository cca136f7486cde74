#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { addCatalogueCommands } from './commands/catalogue.js';
import { addInitCommand } from './commands/init.js';
import { addReplayCommand } from './commands/replay.js';
import { addReportCommand } from './commands/report.js';
import { addRunCommands } from './commands/run.js';
import { addStudyCommands } from './commands/studies.js';
import { BAD_USAGE, explain } from './errors.js';
import { endIfInterrupted } from './interrupt.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

const cli = new Command('homenode')
  .description('Runs a task-parallel program on threads, or on a simulated machine that shows its coherence traffic.')
  .version(version)
  .exitOverride()
  .configureHelp({ helpWidth: Math.min(process.stdout.columns ?? 100, 120) })
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, 'homenode:')) })
  .addHelpText(
    'after',
    `
Examples:
  homenode init demo
  homenode compare jacobi
  homenode run my-program.ts --machine bullion-s --profile --html report.html

Exit status: 0 success, 1 a task failed or a check found something, 2 bad usage or input.`,
  );
for (const add of [
  addRunCommands,
  addReplayCommand,
  addStudyCommands,
  addReportCommand,
  addCatalogueCommands,
  addInitCommand,
])
  add(cli);

// `print` sees a failed write to stdout; there is nowhere to tell of one to stderr.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await cli.parseAsync();
} catch (error) {
  endIfInterrupted();
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE;
  else {
    const { text, status } = explain(error);
    process.stderr.write(text);
    process.exitCode = status;
  }
}
