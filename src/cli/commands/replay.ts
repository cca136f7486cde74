import type { Command } from 'commander';
import type { ReplayOptions } from '../../studies/replay.js';
import { addMachineFlags, addOutputFlags, number, word } from '../flags.js';
import { watched } from '../interrupt.js';
import { checkOutputs, deliverRuns, type OutputFlags } from '../output.js';

type ReplayFlags = ReplayOptions & Pick<OutputFlags, 'json' | 'verbose' | 'html'> & { machine?: string };

export function addReplayCommand(cli: Command): void {
  const command = cli
    .command('replay')
    .description('run an address trace on a simulated machine')
    .argument('[trace...]', 'a file, one file per core, a folder of those, or - for standard input (default)')
    .option('--format <name>', "the trace's format (default: detected)", word)
    .option('--din-labels <list>', 'what the labels 0, 1, 2 of a din trace mean (default: read,write,fetch)')
    .option('--radix <n>', 'how addresses without 0x are written: 16 (default) or 10', number)
    .option('--order <name>', 'how files for single cores are merged: interleaved (default) or piped', word)
    .option('--mapping <cores>', "the machine's core for each of the trace's, such as 0,2,1,3; or wrap")
    .option('--streams', "measure how regular each reference's addresses are (default: for a recorded trace)")
    .option('--no-streams', 'do not');
  addOutputFlags(addMachineFlags(command, "flat, with the trace's cores")).action(
    async (traces: string[], { json, verbose, html, ...options }: ReplayFlags) => {
      checkOutputs([html], [...traces, options.machine]);
      const { replay } = await import('../../studies/replay.js');
      const report = await watched('accesses', ({ signal, onProgress }) =>
        replay(traces.length > 0 ? traces : '-', {
          ...options,
          signal,
          onProgress: ({ accesses }) => onProgress({ done: accesses }),
        }),
      );
      await deliverRuns(report, { json, verbose, html });
    },
  );
}
