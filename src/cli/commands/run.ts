import type { Command } from 'commander';
import type { StealSettings } from '../../scheduling/policy/scheduling-policy.js';
import type { RunOptions } from '../../studies/run.js';
import {
  addMachineFlags,
  addOutputFlags,
  number,
  outputPath,
  parameter,
  parseValue,
  refuseUnless,
  splitAssignment,
  word,
} from '../flags.js';
import { watched } from '../interrupt.js';
import { checkOutputs, deliverRuns, type OutputFlags } from '../output.js';

/** The other flags bear the names of the library's options, which checks their values. */
interface RunFlags extends OutputFlags, Omit<RunOptions, 'timeline' | 'params' | 'steal' | 'machine'> {
  machine?: string;
  param?: RunOptions['params'];
  stealReach?: StealSettings['reach'];
  stealDelay?: number;
}

function addRunFlags(command: Command, defaults: { backend: string; machine: string }): Command {
  command
    .argument('<workload|file>', 'a built-in workload, or a .ts or .js file whose default export is a program')
    .option('--param <key=value>', "set one of the program's parameters; repeatable", parameter)
    .option('--backend <name>', `threads or sim (default: ${defaults.backend})`, word)
    .option('--workers <n>', 'threads, or simulated cores to use (default: all)', number)
    .option('--regime <name>', 'dft, di, naft (default) or graph', word)
    .option('--steal-reach <reach>', 'under naft or graph, steal from none, nearest (default) or all nodes', word)
    .option('--steal-delay <µs>', 'under naft or graph, how long a worker is idle before it steals', number)
    .option('--pin', 'on threads, pin each worker to a CPU (default: if the host has several nodes)')
    .option('--no-pin', 'never pin')
    .option('--blas <engine>', 'on threads, linear algebra by system, wasm or js (default: the first that works)', word)
    .option('--native', "on threads, compile every kernel's loops (default: of the kernels that ask for it)")
    .option('--no-native', 'compile no loops');
  addMachineFlags(command, defaults.machine)
    .option('--fidelity <name>', 'exact (default), or footprint for very large problems', word)
    .option('--prefetch', 'advise where to prefetch, by source line, and run again to measure the effect');
  return addOutputFlags(command)
    .option('--timeline <file>', 'also write Trace Event JSON, for Perfetto', outputPath)
    .option('--keep-tasks', 'with --json, include every task, so that "homenode report" can draw them');
}

function runOptionsOf(program: string, flags: RunFlags): RunOptions {
  const { json, verbose, html, timeline, keepTasks, param, stealReach, stealDelay, ...options } = flags;
  const steals = stealReach !== undefined || stealDelay !== undefined;
  if (keepTasks) refuseUnless(json, '--keep-tasks', 'it adds to the output of --json');
  if (steals)
    refuseUnless(
      !['dft', 'di'].includes(flags.regime ?? ''),
      '--steal-reach or --steal-delay',
      `${flags.regime} has one queue`,
    );
  if (stealDelay !== undefined)
    refuseUnless(stealReach !== 'none', '--steal-delay', 'nothing is stolen under --steal-reach none');
  const params = Object.values(param ?? {}).filter((value) => typeof value === 'string');
  checkOutputs([html, timeline, flags.record], [program, flags.machine, ...params]);
  const graph = html !== undefined || keepTasks;
  return {
    ...options,
    params: param,
    ...(steals && {
      steal: { ...(stealReach && { reach: stealReach }), ...(stealDelay !== undefined && { delay: stealDelay }) },
    }),
    ...((graph || timeline !== undefined) && { timeline: true }),
    ...(graph && { graph }),
  };
}

export function addRunCommands(cli: Command): void {
  const run = cli.command('run').description('run a program on threads or on a simulated machine');
  addRunFlags(run, { backend: "threads, or sim with any of the simulator's options", machine: 'raccd-16' })
    .option('--record <file>', 'also write the simulated accesses as a compressed trace, for replay', outputPath)
    .action(async (program: string, flags: RunFlags) => {
      const options = runOptionsOf(program, flags);
      const { runIsolated } = await import('../../studies/isolated.js');
      const report = await watched('tasks so far', ({ signal, onProgress }) =>
        runIsolated(program, { ...options, signal, onProgress }),
      );
      await deliverRuns(report, flags);
    });

  const compare = cli
    .command('compare')
    .description('run a program under each regime, or each value of another setting, side by side')
    .option(
      '--by <key[=a,b,...]>',
      'regime (default), coherence, workers, machine, a configuration key or params.<name>',
    )
    .option('--jobs <n>', 'simulations at a time (default: one per host core)', number);
  addRunFlags(compare, { backend: 'sim', machine: 'bullion-s by regime, placement or stealing; else raccd-16' }).action(
    async (program: string, { by: choice = 'regime', jobs, ...flags }: RunFlags & { by?: string; jobs?: number }) => {
      const options = runOptionsOf(program, flags);
      const [by, list] = splitAssignment(choice);
      const values = list?.split(',').map((text) => parseValue(text.trim()));
      const { compare } = await import('../../studies/compare.js');
      const reports = await watched('runs', ({ signal, onProgress }) =>
        compare(program, { ...options, by, values, jobs, signal, onProgress }),
      );
      await deliverRuns(reports, flags);
    },
  );
}
