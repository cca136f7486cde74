/** The rate and memory of replaying a text trace, beside C. After `npm run build`: tsx bench/replay/main.ts [--full] */

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { describeHost, medians, output, timed } from '../support/measure.js';
import { figure, printTable, verdict } from '../support/table.js';
import { writeTrace } from './generate.js';

const ROUNDS = 3;
const LEAST_RATIO = 1;

const { values } = parseArgs({ options: { full: { type: 'boolean' } } });
const lines = values.full ? 100e6 : 40e6;
const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'homenode-bench-'));
const [trace, minimal, tuned] = ['trace', 'minimal', 'tuned'].map((name) => join(folder, name));

const numbers = (command: string, ...args: string[]): number[] => output(command, args).split(' ').map(Number);
const onHomenode = (): number[] => numbers(process.execPath, beside('on-homenode.mjs'), trace);

async function measure(cores: number): Promise<string[]> {
  writeTrace(trace, lines / 4, cores);
  const [, , memoryAtQuarter] = onHomenode();
  writeTrace(trace, lines, cores);
  const results: number[][] = [];
  const contenders = [onHomenode, () => numbers(minimal, trace), () => numbers(tuned, trace)];
  const seconds = await medians(
    ROUNDS,
    contenders.map((run, index) => () => timed(() => results.splice(index, 1, run()))),
  );
  const [[accesses, misses, memory], ...peers] = results;
  if (peers.some((peer) => peer[0] !== accesses || (cores === 1 && peer[1] !== misses))) {
    throw new Error(`the replayers disagree: ${JSON.stringify(results)}`);
  }
  const [ours, ofMinimal, ofTuned] = seconds.map((time) => lines / time / 1e6);
  return [
    String(cores),
    `${figure((100 * misses) / accesses)}%`,
    ...[ours, ofMinimal, ofTuned].map(figure),
    `${figure(ours / ofMinimal)} ${verdict(ours / ofMinimal >= LEAST_RATIO)}`,
    figure(ours / ofTuned),
    `${figure(memoryAtQuarter / 1024)} / ${figure(memory / 1024)}`,
  ];
}

try {
  output('cc', ['-O2', '-o', minimal, beside('one-cache.c')]);
  output('cc', ['-O2', '-DTUNED', '-o', tuned, beside('one-cache.c')]);
  printTable(
    `Replay of ${lines / 1e6} million lines, in million lines a second, start-up included (${describeHost()})`,
    ['Cores', 'Misses', 'homenode', 'Minimal C', 'Tuned C', 'To minimal', 'To tuned', 'Peak MiB, quarter / whole'],
    [await measure(1), await measure(4)],
  );
} finally {
  rmSync(folder, { recursive: true });
}
