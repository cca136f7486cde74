import { type Command, InvalidArgumentError } from 'commander';
import { UsageError } from '../support/errors.js';

export type Assignments = Record<string, unknown>;

/** JSON if it reads as JSON, and otherwise the text: `3`, `true`, `[1,2]`, `"3"`, `32KiB`. */
export function parseValue(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return /^[+-]?(\.\d+|\d+\.)$/.test(text) ? Number(text) : text;
  }
  // Digits that a number would lose stay as they were typed.
  return typeof value === 'number' && /^-?\d+$/.test(text) && !Number.isSafeInteger(value) ? text : value;
}

export function splitAssignment(text: string): [key: string, value: string | undefined] {
  const at = text.indexOf('=');
  return at < 0 ? [text.trim(), undefined] : [text.slice(0, at).trim(), text.slice(at + 1)];
}

const collect =
  (read: (value: string) => unknown) =>
  (text: string, earlier: Assignments = {}): Assignments => {
    const [key, value] = splitAssignment(text);
    if (!key || value === undefined) throw new InvalidArgumentError('Write it as key=value.');
    return { ...earlier, [key]: read(value) };
  };

export const parameter = collect(parseValue);
/** The machine's schema reads text by itself, and knows that a name of digits is no number. */
const setting = collect((value) => (/^\s*[[{]/.test(value) ? parseValue(value) : value));

export function number(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

export const word = (text: string): string => text.toLowerCase();

/** Commander would take the option after a forgotten file name for the name. */
export function outputPath(text: string): string {
  if (text.startsWith('-')) throw new InvalidArgumentError(`It must be a path; write ./${text} if that is the name.`);
  return text;
}

export const addSet = (command: Command): Command =>
  command.option('--set <key=value>', 'change a configuration key, such as l1.size=64KiB; repeatable', setting);

export function addMachineFlags(command: Command, defaultMachine: string): Command {
  command.optionsGroup('Simulated machine:');
  command.option('--machine <name|file>', `a preset, a machine file, or host (default: ${defaultMachine})`);
  return addSet(command)
    .option('--coherence <mode>', 'full (default), pt, raccd or raccd+adr', word)
    .option('--seed <n>', "seed the machine's random choices", number)
    .option('--check', 'find stale loads and wrong declarations; exit with 1 if there are any')
    .option('--profile', 'charge misses and traffic to kernels, arrays and source lines')
    .option('--lossy <method>', 'also profile a sampled trace, pmu[:N] or targeted[:N], and rate it');
}

export function addOutputFlags(command: Command): Command {
  return command
    .optionsGroup('Output:')
    .option('--verbose', 'print every table, not only the finding and a summary')
    .option('--json', 'print the report as JSON')
    .option('--html <file>', 'also write the report as one self-contained page', outputPath)
    .hook('preAction', () => {
      const { verbose, json } = command.opts();
      if (verbose) refuseUnless(!json, '--verbose', 'the output of --json is always complete');
    });
}

export function refuseUnless(allowed: unknown, flag: string, reason: string): void {
  if (!allowed) throw new UsageError(`${flag} would have no effect: ${reason}`);
}
