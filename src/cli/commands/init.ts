import type { Command } from 'commander';
import { printable } from '../../report/format.js';
import { paragraph } from '../../report/text/layout.js';
import { print, printJson } from '../output.js';

export function addInitCommand(cli: Command): void {
  cli
    .command('init')
    .description('write a small project that runs, type-checks and has a test')
    .argument('[folder]', 'where to write it; no file is replaced, and a package.json is added to', '.')
    .option('--json', 'print the files and commands as JSON')
    .action(async (folder: string, { json }: { json?: boolean }) => {
      const starter = await (await import('../starter.js')).writeStarter(folder);
      if (json) return printJson({ folder, ...starter });
      const { files, commands } = starter;
      const steps = [
        ['npm install', 'fetch homenode and TypeScript'],
        [commands.start, 'run program.ts on threads'],
        [commands.compare, 'simulate it on 288 cores, under each regime'],
        [commands.test, 'test its result and its declarations'],
        [commands.typecheck, 'check its types'],
      ];
      const width = Math.max(...steps.map(([command]) => command.length));
      const place = folder === '.' ? 'this folder' : printable(folder);
      return print(
        `${paragraph(`Wrote a project in ${place}: ${files.join(', ')}.`)}\n\nNext, in ${place}:\n` +
          steps.map(([command, purpose]) => `  ${command.padEnd(width)}  # ${purpose}\n`).join(''),
      );
    });
}
